"""The fast engine's two Brian2 state updaters, which each return one step as abstract code.

In both, a voltage takes a trapezoidal step, which is stable under any shunt. A
synaptic conductance takes a plain Euler step: it then integrates to exactly weight times time
constant, so that synaptic strength does not depend on the step.
"""

import re
from collections.abc import Collection
from itertools import combinations
from typing import Any

import sympy
from brian2 import volt
from brian2.parsing.sympytools import str_to_sympy, sympy_to_str
from brian2.utils.stringtools import get_identifiers, word_substitute

#: Steps for each time constant from which an Euler step no longer makes a variable decay.
_UNSTABLE = 1.9
_NUDGE = 1e-8  # Volts.


def linear(equations: Any, variables: Any = None, method_options: Any = None) -> str:
    """For the package's own cells, which are linear in each variable and never regenerative."""
    dt = sympy.Symbol("dt", real=True, positive=True)
    steps = {}
    for name, expression in equations.get_substituted_expressions(variables):
        x = sympy.Symbol(name, real=True)
        slope = str_to_sympy(expression.code, variables)
        change = dt * slope
        if equations[name].dim == volt.dim:
            # Clearing the capacitance from both parts leaves one division a step.
            current, capacitance = sympy.fraction(slope)
            change = dt * current / (capacitance - dt * sympy.diff(current, x) / 2)
        steps[name] = f"_{name} = {sympy_to_str(x + change)}"
    return "\n".join([*steps.values(), *(f"{name} = _{name}" for name in steps)])


def general(
    synaptic: Collection[str], equations: Any, variables: Any = None, method_options: Any = None
) -> str:
    """For anyone's equations, in double precision. Spikes add to the `synaptic` variables.

    The equations are used as they are written, since algebra would turn ``(g/K)**4`` into a ratio
    of two numbers that underflow. How a slope depends on a variable comes from a finite difference.
    Only negative feedback damps a step: where it is positive, as on the upstroke of a spike, the
    step is Euler's. Additive noise counts as an input that is constant over the step.
    """
    noise = {name: f"_drawn_{name}" for name in sorted(equations.stochastic_variables)}
    slopes = {name: word_substitute(f, noise) for name, f in _written_out(equations).items()}
    lines = [f"{drawn} = randn()/sqrt(dt)" for drawn in noise.values()]
    voltages = {}
    for name, slope in slopes.items():
        # An Euler step that is too long divides by zero, so that the check of the state finds it.
        if decay := re.fullmatch(rf"-\s*{name}\s*/\s*(?!{name}$)(\w+)", slope):
            share = f"-dt/{decay[1]}/int(dt < {_UNSTABLE}*{decay[1]})"
            lines.append(f"_step_{name} = {name}*({share})")
        elif equations[name].dim == volt.dim:
            voltages[name] = slope
        else:
            lines += _on_its_own(name, slope, name in synaptic)
    return "\n".join([*lines, *_coupled(voltages), *(f"{x} += _step_{x}" for x in slopes)])


def _on_its_own(name: str, slope: str, synaptic: bool) -> list[str]:
    """A gate follows a Padé approximation of the exponential, so that it cannot overshoot."""
    f, h, z = (f"_{part}_of_{name}" for part in "fhz")
    # The nudge goes a little of the way that the variable will, and so stays where it is defined.
    nudged = word_substitute(slope, {name: f"({name} + sign({f})*{h})"})
    gate = f"(1 - 0.5*{z})/(1 - {z}*(1 - 0.5*{z}))"
    return [
        f"{f} = dt*({slope})",
        f"{h} = clip(1e-7*(abs({name}) + abs({f})), 0.0, 0.01*abs({f})) + 1e-100",
        f"{z} = clip(sign({f})*(dt*({nudged}) - {f})/{h}, -1e100, 0.0)",
        f"_step_{name} = " + (f"{f}/int({z} > -{_UNSTABLE})" if synaptic else f"{f}*{gate}"),
    ]


def _coupled(slopes: dict[str, str]) -> list[str]:
    """One trapezoidal step of all the voltages: (1 - J dt/2) step = f dt, by elimination.

    Stepped one at a time, tightly coupled compartments would hold each other back. Each diagonal
    entry is kept above the rest of its row, so that no pivot can come near zero.
    """
    order = sorted(slopes, key=lambda x: len(get_identifiers(slopes[x]) & set(slopes)))
    lines, entries = [], {}
    for i, x in enumerate(order):
        lines.append(f"_b{i} = dt*({slopes[x]})")
        used = [j for j, y in enumerate(order) if j == i or y in get_identifiers(slopes[x])]
        for j in used:
            nudged = word_substitute(slopes[x], {order[j]: f"({order[j]} + {_NUDGE})"})
            entries[i, j] = f"_a{i}_{j}"
            lines.append(f"_a{i}_{j} = (_b{i} - dt*({nudged}))*{0.5 / _NUDGE}")
        others = " + ".join(f"abs(_a{i}_{j})" for j in used if j != i) or "0.0"
        lines.append(f"_a{i}_{i} = 1 + clip(_a{i}_{i}, {others}, 1e100)")
    for k, i in combinations(range(len(order)), 2):
        if (i, k) in entries:
            lines += [f"_m{i}_{k} = _a{i}_{k}/_a{k}_{k}", f"_b{i} -= _m{i}_{k}*_b{k}"]
            for j in (j for j in range(k + 1, len(order)) if (k, j) in entries):
                lines.append(f"_a{i}_{j} = {entries.get((i, j), '0.0')} - _m{i}_{k}*_a{k}_{j}")
                entries[i, j] = f"_a{i}_{j}"
    for i, x in reversed(list(enumerate(order))):
        known = (
            f" - _a{i}_{j}*_step_{y}" for j, y in enumerate(order) if j > i and (i, j) in entries
        )
        lines.append(f"_step_{x} = (_b{i}{''.join(known)})/_a{i}_{i}")
    return lines


def _written_out(equations: Any) -> dict[str, str]:
    """The right side of each differential equation, with its subexpressions put in."""
    parts: dict[str, str] = {}
    slopes = {}
    for equation in equations.ordered:  # Subexpressions come first, each after those that it uses.
        if equation.expr is not None:
            code = " ".join(word_substitute(equation.expr.code, parts).split())
            if equation.varname in equations.diff_eq_names:
                slopes[equation.varname] = code
            else:
                parts[equation.varname] = f"({code})"
    return slopes
