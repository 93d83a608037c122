"""Pyomo models as nodes' problems: out as .nl files, and the solution back into the models."""

# Pyomo has no types, and the type check may run without it.
# mypy: disable-error-code="import-not-found, import-untyped, no-untyped-call, attr-defined"

import collections
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.core.base.component_namer import index_repr
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.repn.plugins.nl_writer import NLWriter

from ._document import Key, describe
from ._errors import Error
from ._result import NodeResult, Result

Component: TypeAlias = Any

MOST_NAMED = 5  # components in one message
# The network prices the tightest of the holders' bounds. A model's own is that one if the value
# is this near, relative to the bound or to 1: far more than a solve's error at any usual tolerance.
NEAR_BOUND = 1e-4


def _is_pyomo(value: object) -> bool:
    return any(base.__module__.startswith("pyomo.") for base in type(value).__mro__)


def _name_within(component: Component, block: Component) -> str:
    """Its name from the block, or its full name if it lies outside."""
    parent = component.parent_block()
    while parent is not None and parent is not block:
        parent = parent.parent_block()
    return str(component.getname(fully_qualified=True, relative_to=parent))


def _elements(name: str, component: Component) -> Iterator[tuple[str, Component]]:
    """The scalar variables of a Var or a Block, named as if it were called `name`."""
    if component.is_indexed():
        for index, element in component.items():
            yield from _elements(name + index_repr(index), element)
    elif component.ctype is pyo.Var:
        yield name, component
    else:
        for variable in component.component_data_objects(pyo.Var, active=True):
            yield f"{name}.{_name_within(variable, component)}", variable


def _dual(multiplier: Mapping[str, Any]) -> float:
    """How much a minimum rises for each unit added to the constraint's limit."""
    if np.size(multiplier["value"]) == 2:
        lower, upper = multiplier["value"]
        return float(lower - upper)
    return float(multiplier["value"]) * (1 if ">=" in multiplier["constraint"] else -1)


class Model:
    """One node's model, written to `path`. The model itself is left as it is until `load`."""

    def __init__(self, key: Key, section: Mapping[str, Any], path: Path) -> None:
        self.key = key
        self.path = path
        self._block = block = section["pyomo"]
        if getattr(block, "is_indexed", lambda: True)() or not hasattr(block, "find_component"):
            kind = type(block).__name__
            raise self.error(f"give a ConcreteModel or one Block of pyomo.environ, not a {kind}")
        if not block.is_constructed():
            raise self.error("the model is abstract; give its create_instance()")
        if not block.active:
            raise self.error(f"`{block.name}` is deactivated; activate it, or leave out the node")
        if extra := sorted(map(str, section.keys() - {"pyomo", "share", "arrays"})):
            raise self.error(f"beside `pyomo` stand only `share` and `arrays`, not `{extra[0]}`")
        self._shares_all = section.get("share") is None
        self._shared = self._read_share(section.get("share"))
        self._arrays = dict(self._read_list("arrays", section.get("arrays")))
        self._write()
        self.section: dict[str, Any] = {"nl": path, "arrays": list(self._arrays)}
        if not self._shares_all:
            self.section["share"] = self._shared_names()

    def error(self, text: str) -> Error:
        return Error(f"{describe(self.key)}: {text}")

    def _refuse(self, components: Iterable[Component], what: str, remedy: str) -> None:
        if names := [f"`{component.name}`" for component in components]:
            more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
            raise self.error(
                f"the model has {what}: {', '.join(names[:MOST_NAMED])}{more}; {remedy}"
            )

    def _find(self, key: str, item: object) -> Component:
        """A component of another model stands for its namesake, so one list serves all nodes."""
        found: Component = item
        if (
            _is_pyomo(found)
            and hasattr(found, "ctype")
            and found.model() is not self._block.model()
        ):
            found = found.name
        if isinstance(name := found, str):
            try:
                found = self._block.find_component(name)
                found = self._block.model().find_component(name) if found is None else found
            except (AssertionError, OSError, ValueError):  # how Pyomo refuses a malformed name
                found = None
            if found is None:
                raise self.error(f"`{key}`: the model has no component `{name}`")
        is_slice = isinstance(found, IndexedComponent_slice)
        if not is_slice and getattr(found, "ctype", None) not in (pyo.Var, pyo.Block):
            raise self.error(
                f"`{key}`: `{item}` is not a Var or a Block; "
                "to share another quantity, set a new Var equal to it"
            )
        return found

    def _read_list(self, key: str, items: Component) -> Iterator[tuple[str, Component]]:
        if _is_pyomo(items) or not isinstance(items, list | tuple | set | Mapping | None):
            raise self.error(
                f"`{key}` must be a list of components or their names, as in [model.x]"
            )
        if isinstance(items, Mapping):
            for name, item in items.items():
                found = self._find(key, item)
                is_slice = isinstance(found, IndexedComponent_slice)
                yield str(name), pyo.Reference(found) if is_slice else found
            return
        for item in items or ():
            found = self._find(key, item)
            if isinstance(found, IndexedComponent_slice):
                yield from self._read_list(key, list(found))
            else:
                yield _name_within(found, self._block), found

    def _read_share(self, share: object) -> dict[int, tuple[str, Component]]:
        """The names in the network of the shared variables, by their ids."""
        if share is None:
            return {
                id(v): (_name_within(v, self._block), v)
                for v in self._block.component_data_objects(pyo.Var, active=True)
                if (v.value is not None if v.fixed else v.is_continuous())
            }
        shared: dict[int, tuple[str, Component]] = {}
        for head, component in self._read_list("share", share):
            for name, variable in _elements(head, component):
                if (first := shared.setdefault(id(variable), (name, variable))[0]) != name:
                    raise self.error(f"`share`: `{variable.name}` is both `{first}` and `{name}`")
        return shared

    def _shared_names(self) -> list[str]:
        names = dict.fromkeys(name for name, _ in self._shared.values())
        for array, elements in self._array_names.items():
            listed = [name for name in elements if name in names]
            if listed and len(listed) < len(elements):
                raise self.error(f"`{array}` is in `arrays`, so share all of it or none")
            for name in listed:
                del names[name]
                names[array] = None
        return list(names)

    def _export(self, kept: list[Component]) -> Any:  # noqa: ANN401
        def attempt(skips_constants: bool) -> Any:  # noqa: ANN401
            with self.path.open("w", encoding="utf-8", newline="") as file:
                return NLWriter().write(
                    self._block,
                    file,
                    export_nonlinear_variables=kept,
                    skip_trivial_constraints=skips_constants,
                    linear_presolve=False,  # it would remove shared variables, and duals
                    scale_model=False,
                )

        try:
            try:
                return attempt(skips_constants=True)
            except InfeasibleConstraintException:
                return attempt(skips_constants=False)  # that is a verdict, for the solver to give
        except (PyomoException, ArithmeticError, RuntimeError, TypeError, ValueError) as error:
            raise self.error(f"Pyomo cannot write the model: {error}") from error

    def _write(self) -> None:
        block = self._block
        objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            self._refuse(objectives, "several objectives", "add them up, or deactivate all but one")
        self._sense = int(objectives[0].sense) if objectives else None
        ordered_sets = block.component_data_objects(pyo.SOSConstraint, active=True)
        self._refuse(ordered_sets, "special ordered sets", "asymm solves only continuous problems")

        # These must be in the file even if they are fixed or unused.
        named = dict(self._shared)
        self._array_names: dict[str, list[str]] = {}
        for array, component in self._arrays.items():
            elements = list(_elements(array, component))
            self._array_names[array] = [name for name, _ in elements]
            named |= {id(v): (name, v) for name, v in elements if id(v) not in named}
        fixed = [v for _, v in named.values() if v.fixed]
        unknown = (v for v in fixed if v.value is None or not math.isfinite(v.value))
        self._refuse(unknown, "variables that are fixed without a value", "give them one")

        # Pyomo writes a fixed variable as a number. A stand-in with equal bounds holds the network.
        spare = pyo.ConcreteModel()
        spare.held = pyo.Var(range(len(fixed)))
        originals = {}
        for variable, stand_in in zip(fixed, spare.held.values(), strict=True):
            stand_in.bounds = variable.value, variable.value
            stand_in.value = variable.value
            originals[id(stand_in)] = variable
        free = [v for _, v in named.values() if not v.fixed]
        written = self._export([*free, *spare.held.values()])
        if not written.variables:
            raise self.error("the model uses no free variable and shares none; leave out the node")
        discrete = (v for v in written.variables if not v.is_continuous())
        self._refuse(discrete, "integer or binary variables", "fix them, or relax their domains")

        variables = [originals.get(id(v), v) for v in written.variables]
        names = [named[id(v)][0] if id(v) in named else _name_within(v, block) for v in variables]
        if twice := [name for name, uses in collections.Counter(names).items() if uses > 1]:
            raise self.error(f"two variables would be called `{twice[0]}`; rename one")
        self.columns = dict(zip(names, variables, strict=True))
        self._rows = list(written.constraints)
        row_names = [_name_within(row, block) for row in [*self._rows, *objectives]]
        for extension, lines in (".col", names), (".row", row_names):
            text = "".join(f"{line}\n" for line in lines)
            self.path.with_suffix(extension).write_text(text, encoding="utf-8")

    def shares(self, variable: Component) -> bool:
        return self._shares_all or id(variable) in self._shared

    def _scalars(self, values: Mapping[str, Any]) -> dict[str, float]:
        """Values by the names of the .col file, so with each of `arrays` taken apart again."""
        scalars: dict[str, float] = {}
        for name, value in values.items():
            if name in self._array_names:
                order = sorted(
                    self._array_names[name],
                    key=lambda element: [
                        int(i) for i in element.rpartition("[")[2][:-1].split(",")
                    ],
                )
                scalars.update(zip(order, np.ravel(value).tolist(), strict=True))
            elif name in self.columns:
                scalars[name] = float(value)
        return scalars

    def _suffix(self, name: str) -> Component:
        """The suffix that asks for these values, or else a map that no one reads."""
        block = self._block
        while block is not None:
            suffix = block.component(name)
            if isinstance(suffix, pyo.Suffix) and suffix.active and suffix.import_enabled():
                return suffix
            block = block.parent_block()
        return pyo.ComponentMap()

    def _load_bounds(self, result: Result, node: str, sense: int) -> None:
        """A node has only a part of a shared variable's multiplier, so take the network's sum."""
        private = set(result.nodes[node].private)
        entries = [
            entry
            for entry in result.bounds
            if entry.get("node") == (node if entry["variable"] in private else None)
        ]
        lower, upper = (
            self._scalars({entry["variable"]: entry[side] for entry in entries if side in entry})
            for side in ("lower", "upper")
        )
        suffixes = [self._suffix(name) for name in ("ipopt_zL_out", "ipopt_zU_out", "rc")]
        for name, variable in self.columns.items():
            if variable.fixed:
                continue
            duals = [sense * lower.get(name, 0.0), -sense * upper.get(name, 0.0)]
            for side, bound in enumerate(variable.bounds if self.shares(variable) else ()):
                if bound is None or abs(variable.value - bound) > NEAR_BOUND * max(1, abs(bound)):
                    duals[side] = 0.0
            for suffix, dual in zip(suffixes, [*duals, sum(duals)], strict=True):
                suffix[variable] = dual

    def load(self, result: Result, node: str) -> None:
        """Puts the values into the variables, and the duals into the suffixes that ask for them."""
        part: NodeResult = result.nodes[node]
        sense = self._sense or (-1 if hasattr(result, "maximized") else 1)
        for name, value in self._scalars(part.variables).items():
            if not self.columns[name].fixed:
                self.columns[name].set_value(value, skip_validation=True)
        duals = self._suffix("dual")
        for row in self._block.component_data_objects(pyo.Constraint):
            if row.active:
                duals[row] = 0.0  # stays so if it has no variables or no limits
            else:
                duals.pop(row, None)
        for row, multiplier in zip(self._rows, part.multipliers, strict=True):
            duals[row] = sense * _dual(multiplier)
        self._load_bounds(result, node, sense)


def _section(problem: object) -> Mapping[str, Any] | None:
    """A problem in its long form, if it is a Pyomo model."""
    if _is_pyomo(problem):
        return {"pyomo": problem}
    return problem if isinstance(problem, Mapping) and "pyomo" in problem else None


class Models:
    """The models of a cluster. In `cluster`, files in the folder `data` have taken their place."""

    def __init__(self, cluster: Mapping[str, Any], data: Path) -> None:
        self.cluster = cluster
        self._models: dict[str, Model] = {}
        common = cluster.get("problem")
        if _section(common) is not None:
            raise Error(
                "cluster['problem']: a Pyomo model holds one node's values; "
                "give each node a clone() of it"
            )
        nodes = cluster.get("nodes")
        if not isinstance(nodes, Mapping):
            return
        entries = common.items() if isinstance(common, Mapping) else ()
        inherited = {key: value for key, value in entries if key in ("share", "arrays")}
        nodes = dict(nodes)
        for name, node in nodes.items():
            section = _section(node.get("problem")) if isinstance(node, Mapping) else None
            if section is not None:
                data.mkdir(exist_ok=True)
                path = data / f"model{len(self._models) + 1}.nl"
                model = Model(("nodes", name, "problem"), {**inherited, **section}, path)
                self._models[str(name)] = model
                nodes[name] = {**node, "problem": model.section}
        if self._models:
            self._check_owners()
            self.cluster = {**cluster, "nodes": nodes}
            if inherited:
                self._hand_down(inherited)

    def _hand_down(self, inherited: Mapping[str, Any]) -> None:
        """The common lists may hold components, and are not for nodes of expressions."""
        nodes = self.cluster["nodes"]
        rest = {k: v for k, v in self.cluster["problem"].items() if k not in inherited}
        self.cluster = {**self.cluster, "problem": rest}
        for name, node in nodes.items():
            own = (node.get("problem") if isinstance(node, Mapping) else None) or {}
            if str(name) in self._models or not isinstance(own, Mapping):
                continue
            if {"nl", "plugin"} & {*own, *rest}:
                lists = {key: [str(item) for item in items] for key, items in inherited.items()}
                nodes[name] = {**(node or {}), "problem": {**lists, **own}}

    def _check_owners(self) -> None:
        """One Var cannot take two values, so the nodes that use it must agree on it."""
        owners: dict[int, tuple[str, str | None]] = {}
        for node, model in self._models.items():
            for name, variable in model.columns.items():
                public = name if model.shares(variable) else None
                other, theirs = owners.setdefault(id(variable), (node, public))
                if other != node and not variable.fixed and (public is None or public != theirs):
                    raise model.error(
                        f"node `{other}` uses the same Var `{variable.name}`; share it under one "
                        "name in both, or give each node a clone() of the model"
                    )

    def translate(self, text: str) -> str:
        """A message about the files as one about the models."""
        for model in self._models.values() if "nl" in text else ():
            place = describe(model.key)
            if place in text:
                text = text.replace("beside `nl`", "beside `pyomo`")
                text = re.sub(
                    re.escape(f"{place}['nl']") + r"(: /[^\n]*?(\.nl|\.\.\.)(?=: ))?",
                    place.replace("\\", r"\\"),
                    text,
                )
            # A daemon reads a copy, elsewhere in the same temporary folder.
            folder, file = re.escape(str(model.path.parents[1])), re.escape(model.path.name)
            text = re.sub(rf"({folder}/[^\n]*?/|(?<![^ ])){file}: ", "", text)
        return text

    def load(self, result: Result) -> None:
        """Only a solution is loaded, so that no model holds a point that merely looks like one."""
        if result.converged:
            for node, model in self._models.items():
                model.load(result, node)
