"""Checks a certificate, with exact fractions and outward rounding, and with neither a search nor a solver.

Read `schema` for what a certificate holds, and `scope` and `setting` for what is rebuilt from the problem.
`lower` checks that the families cover all paths, and `linear` and `piecewise` bound each. `upper` prices the
path. They compute with `shapes` and `intervals`, and `claims` holds a result to what they prove.
docs/certificates.md says what is trusted.
"""
