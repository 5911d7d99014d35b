"""Importance sampling for any `MarkovSystem`, steered by a subsolution.

Let h(x) be the chance of the event from the state x. Making each move x → y at its rate times h(y)/h(x) would
give a sample of no variance. We use exp V in place of h. A sample's weight is then exp V(start) times, for
each step, the factor

    Σ over the moves  rate × exp(V(y) − V(x))  /  Σ rate.

Its logarithm is the step's *residual*. V is a subsolution where that is at most 0, and weights are bounded if
it is so everywhere (Dupuis and Wang, 2007). `pieces` makes a first V from the paths to the target, and
`fitting` drives its residuals towards 0 on the states that pilot runs visit. Samples are unbiased for any V.

    sampler → settling, beginnings     where runs begin
            → paths → pieces           the first V, on the knots of `grid`
            → pilots → evidence → fitting, residuals
            → generations → kernel     the runs, which read `rules` and `subsolution`
"""
