"""How many on/off calls may a link carry if its buffer is to overflow with a probability of about 1e-9?

The answer lies between what the peak rate and the mean rate allow, and grows with the buffer. When the calls
share three polled servers with data, either queue may set the limit.
"""

import math
import sys

import ldpath as ld

EXPONENT = -math.log(1e-9)
CAPACITY = 30

call = ld.Markov(values=[0, 1], transitions=[[0.9, 0.1], [0.3, 0.7]])
link = ld.Queue(arrivals=[call], service=ld.Constant(value=CAPACITY))
shared = ld.Polling(servers=3, capacity=CAPACITY / 3, stay=[0.7, 0.6], arrivals=[call, ld.Poisson(rate=8)])

print(f"The peak rate allows {CAPACITY} calls, and the mean rate fewer than {CAPACITY / call.mean:.0f}.\n")
print("buffer  effective bandwidth  calls alone  calls beside data")
for buffer in (200,) if "--quick" in sys.argv else (100, 200, 500, 2000):
    event = ld.Event(buffer=buffer)
    alone, beside = (ld.admissible_copies(ld.Problem(model, event), EXPONENT) for model in (link, shared))
    print(f"{buffer:6}  {call.effective_bandwidth(EXPONENT / buffer):19.4f}  {alone:11}  {beside:17}")
