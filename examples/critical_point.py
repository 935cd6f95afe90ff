"""The critical coupling and the exponent nu of the cubic lattice, with a figure: critical_point.png.

The error is that of the chains. The crossing of sides L and 2 L is also shifted, by an amount that falls as
L^-2.4. It takes a few minutes of CPU time. Run it with --small for a rough answer in a second.
"""

import math
import sys

import ferrospin as fs

small = "--small" in sys.argv
sides, size = ((4, 8), 30) if small else ((16, 32), 50)

models = [fs.Ising(fs.lattice((side, side, side)), coupling=1) for side in sides]
scans = [fs.temperature_scan(m, [4.50, 4.51, 4.52], size, rng=1, workers=-1) for m in models]
critical = fs.crossing(*scans, "binder")
coupling, error = 1 / critical.value, critical.stderr / critical.value**2
slopes = [scan.slope("binder", critical.value).value for scan in scans]  # which grow as L^(1 / nu)
nu = math.log(sides[1] / sides[0]) / math.log(slopes[1] / slopes[0])
print(f"K = {coupling:.6f} +- {error:.6f} and nu = {nu:.3f}. The accepted values are 0.221655 and 0.630.")

ax = fs.plot.observable(scans[0], "binder", label=f"L = {sides[0]}")
fs.plot.observable(scans[1], "binder", label=f"L = {sides[1]}", ax=ax).figure.savefig("critical_point.png")

if abs(coupling - 0.221654626) > (4e-3 if small else 1.5e-4) or abs(nu - 0.630) > (0.1 if small else 0.03):
    raise SystemExit("That is too far from the accepted values.")
