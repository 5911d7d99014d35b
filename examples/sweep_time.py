"""For which times does the detour win, and which server should be faster? Writes sweep.png and sweep.html."""

import numpy as np

import ldpath as ld

problem = ld.load("jsq-theorem-4")
found = ld.sweep(problem, {"event.time": np.linspace(0.2, 3, 29)}, workers=1)
for switch in found.switches:
    print(f"from T = {switch.at:.6f}: {' -> '.join(switch.after)}")
found.save("sweep.png")
found.save("sweep.html")

print("\nAt T = 1.4, the derivative of the exponent in each key:")
for key, slope in ld.solve(problem).sensitivities.items():
    print(f"  {key:<22}{slope:+.4f}")
