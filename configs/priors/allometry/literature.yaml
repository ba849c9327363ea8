# Published lines of ln M (per year) against ln dry mass (g), as Curzon (2011) gathered them,
# with the slips of the thesis mended. Each is weighted by its n.
# Three lines cannot show how unlike them an animal may be, so the prior has heavy tails.
tail_df: 3
slope_widening: 1.5
sources:
  - name: Gislason et al. 2010
    n: 168
    intercept: {mean: -2.362, sd: 0.437}
    slope: {mean: -0.537, sd: 0.046}
    # This line also depends on growth: M is proportional to Linf^1.44 k.
    factors:
      - {name: Linf, power: 1.44, log10: {mean: 1.60, sd: 0.39}}
      - {name: k, power: 1, log10: {mean: -0.49, sd: 0.39}}
  - name: McCoy and Gillooly 2008
    n: 168
    intercept: {mean: 1.17, sd: 0.189}
    slope: {mean: -0.27, sd: 0.041}
  - name: Peterson and Wroblewski 1984
    n: 90
    intercept: {mean: 0.652, sd: 0.099}
    slope: {mean: -0.25, sd: 0.055}
