"""From an exponent to a number: the chance of overflow in a tandem, and the buffer that makes it 1e-9."""

import argparse

import ldpath as ld

options = argparse.ArgumentParser(description=__doc__)
options.add_argument("--quick", action="store_true", help="draw the picture at smaller scales")
options.add_argument("--plot", metavar="FIG", help="draw -log(P)/n closing in on the exponent")
arguments = options.parse_args()

tandem = ld.Jackson(arrival_rates=[0.1, 0], service_rates=[0.45, 0.45], routing=[[0, 1], [0, 0]])
problem = ld.Problem(tandem, ld.Event(total=1), "A tandem holds n customers within one busy period")

result = ld.probability(problem, 30)
print(result, end="\n\n")
print(ld.size(problem, 1e-9))

if arguments.plot:
    scales = [5, 10] if arguments.quick else [3, 5, 10, 20, 45, 60, 80, 100]
    result.plot(scales=scales).figure.savefig(arguments.plot, dpi=160)
