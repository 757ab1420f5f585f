#!/usr/bin/env python3
"""Run the reservoir of reservoir.csv through ten years. Each year starts with the water that the one before has left.

It needs the Python package, with pandas.
"""
from pathlib import Path

import gainflow

SPRING_INFLOWS = [160, 130, 90, 70, 150, 200, 110, 80, 140, 170]

with gainflow.Model(Path(__file__).with_name("reservoir.csv")) as model:
    model.set_cost("keep for next year", -4)  # what stored water is taken to be worth
    model.set_bounds(["wells in spring", "wells in summer", "wells in autumn"], capacity=60)
    stored = 20.0
    for year, inflow in enumerate(SPRING_INFLOWS, 2031):
        model.set_supply("lake spring", inflow + stored)
        result = model.solve()
        flow = result.arcs.set_index("name")["flow"]
        stored, pumped = flow["keep for next year"], flow.filter(like="wells").sum()
        print(f"{year}: {pumped:5.1f} pumped, {stored:5.1f} left in the lake")
