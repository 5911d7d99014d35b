"""A search space aimed at a problem."""

from ldpath._models.kind import kind_of


def aimed(space, problem):
    space.aim(kind_of(problem.model).goal(problem.event))
    return space
