"""The benchmark's models as each tool would have them.

Each module has a function for each model that its tool can state. It takes the model's numbers
(see `cases.py`) and a resolution, and gives a job that returns infections for each person. Only
`in_serovax` imports serovax, so that the rest run in the peers' environment.
"""
