"""The five rules of the plan, each held over every kind of table."""

import ast
import json
import re
import shlex
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import sizemort
import table_kinds
from sizemort import jobs
from sizemort.commands.check.outline import outline
from sizemort.data.suspect_rows import UNSOUND
from sizemort.options.raw import RawOptions
from sizemort.plans.roles import ROLES
from sizemort.studies.plan import plan_groups
from sizemort.version import __version__
from support import ROOT, Command, codes

cli = Command()
seeded = settings(max_examples=3, phases=[Phase.generate])  # a seed cannot be shrunk
seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)
SIGNS = {"split_by_column", "confounded_samples", "not_animals", "repeated_rows", "raised_counts"}


def over(kinds, keep=lambda case: True):
    kept = [kind for kind in kinds if keep(kind(np.random.default_rng(0)))]
    return pytest.mark.parametrize("kind", kept, ids=lambda kind: kind.__name__)


def saved(frame, name="a.csv"):
    frame.to_csv(name, index=False)
    return name


def job_for(case, **options):
    return jobs.prepare(case.model, RawOptions(case.fit | options).with_config())


def read(case, **options):
    """The data that a command would work on, its warnings, and its plan."""
    if case.model is None:
        found = cli.json("estimate", **options)
        return found["estimates"], codes(found), found["plan"]
    job = job_for(case, **options)
    tidy = job.model.tidy(job.data)
    data = json.dumps([tidy.tables, tidy.about], default=lambda array: array.tolist())
    warned = {caution.code for caution in job.reading.cautions}
    return data, warned, json.loads(json.dumps(list(map(asdict, job.reading.plan))))


def nonsense(rng):
    return "".join(rng.choice(list("bcdfgjkqvwxz"), 7))


@over(table_kinds.KINDS)
@seeded
@given(rng=seeds)
def test_every_command_gets_the_same_plan(kind, rng):
    case = kind(rng)
    file = saved(case.frame)
    checked = cli.json("check", file, **case.options)
    assert checked["plan"] == read(case, data=file, **case.options)[2]
    shown = outline(file, case.options).found.reading.plan
    assert checked["plan"] == json.loads(json.dumps(list(map(asdict, shown))))
    planned = {name for choice in checked["plan"] for name in choice["values"]}
    assert set(case.frame.columns) <= planned
    assert not codes(checked) & SIGNS


@over(table_kinds.KINDS, lambda case: case.model)
@seeded
@given(rng=seeds)
def test_a_batch_gets_that_plan_too_and_each_command_reads_its_file_once(kind, rng):
    case, opened = kind(rng), []
    file = saved(
        pd.concat([pd.DataFrame({"basin": "north"}, case.frame.index), case.frame], axis=1)
    )
    options, original = case.options | {"data": file}, Path.open
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Path, "open", lambda p, *a, **k: opened.append(p.name) or original(p, *a, **k)
        )
        sizemort.check(file, **case.options)
        alone = job_for(case, **options)
        batch = plan_groups(
            case.model, RawOptions(options | case.fit | {"by": "basin"}), __version__
        )
    assert opened.count(file) == 3
    assert [group.job.reading.plan for group in batch.groups] == [alone.reading.plan]


@pytest.mark.slow
@over(table_kinds.KINDS)
@seeded
@given(rng=seeds)
def test_a_saved_plan_reads_the_same_file_under_meaningless_headers(kind, rng):
    case = kind(rng)
    truth = read(case, data=saved(case.frame), **case.options)
    cli.json("check", "a.csv", save_config="plan.yaml", force=True, **case.options)
    again = read(case, config="plan.yaml")
    assert again[:2] == truth[:2]
    assert [choice for choice in again[2] if not choice["is_stated"]] == []
    saved(case.frame.rename(columns=lambda _: nonsense(rng)))
    assert read(case, config="plan.yaml")[:2] == truth[:2]


WIDE = ("a_tally_for_each_sample", "lengths_across", "ages_across", "key_across", "parameters")


@pytest.mark.slow
@over([kind for kind in table_kinds.KINDS if kind.__name__ not in WIDE])
@seeded
@given(rng=seeds)
def test_a_saved_plan_leans_on_no_word_of_a_header(kind, rng):
    """Only a wide table's headers are data, and so cannot be changed in the plan as well."""
    case = kind(rng)
    truth = read(case, data=saved(case.frame), **case.options)
    cli.json("check", "a.csv", save_config="plan.yaml", force=True, **case.options)
    names = {name: nonsense(rng) for name in case.frame.columns}
    roles, _, units = re.sub("headers.*\n", "", Path("plan.yaml").read_text()).partition(
        "column-unit"
    )
    for old, new in names.items():
        roles = re.sub(rf"(?<=[=,]){old}\b", new, roles)
        units = units.replace(f"{old}=", f"{new}=")
    Path("plan.yaml").write_text(roles + (units and f"column-unit{units}"))
    saved(case.frame.rename(columns=names))
    assert read(case, config="plan.yaml")[:2] == truth[:2]


def has_main(case):
    return case.main is not None


@over(table_kinds.KINDS, has_main)
@seeded
@given(rng=seeds)
def test_a_column_that_splits_the_measure_is_named_whatever_it_is_called(kind, rng):
    case, name = kind(rng), nonsense(rng)
    role, column = case.main
    other = kind(rng).frame
    if role == "caught":
        other = other.assign(caught=other.caught * (rng.random(len(other)) < 0.1), seen_later=0)
        other["tag"] += "b"
    else:
        shifted = other[column] + 1.5 * other[column].std() if role != "m" else other[column] * 2
        other[column] = shifted.round(3 if role in ("m", "survival") else 0)
    if role == "survival":
        other["age"] += 20
    frame = pd.concat([case.frame.assign(**{name: "ä"}), other.assign(**{name: "水"})])
    frame = frame.drop(columns=["haul", "fish", "weight_g"], errors="ignore")
    warnings = cli.json("check", saved(frame), **case.options)["warnings"]
    assert any(one["code"] == "split_by_column" and name in one["message"] for one in warnings)
    assert "split_by_column" in read(case, data="a.csv", **case.options)[1]
    for role in ("pooled", "ignored"):
        assert not read(case, data="a.csv", column=f"{role}={name}", **case.options)[1] & SIGNS
    cli.json("check", "a.csv", save_config="plan.yaml", force=True, **case.options)
    assert "split_by_column" in read(case, config="plan.yaml")[1]


@over(table_kinds.KINDS, lambda case: has_main(case) and case.main[0] in ("length", "age", "m"))
@seeded
@given(rng=seeds)
def test_a_block_that_was_pasted_twice_is_named(kind, rng):
    case = kind(rng)
    frame = case.frame.drop(columns=["fish"], errors="ignore")
    size = 13 if "count" in frame else 40
    frame = pd.concat([frame[:size], frame])
    assert "repeated_rows" in codes(cli.json("check", saved(frame), **case.options))
    assert "repeated_rows" in read(case, data="a.csv", **case.options)[1]


@pytest.mark.parametrize("summary", ["mean, sd and n", "range", "counted means", "raised"])
@settings(seeded, max_examples=10)
@given(rng=seeds)
def test_rows_that_are_not_animals_are_known_by_their_values(summary, rng):
    groups = [rng.normal(rng.normal(80, 3), 10, rng.integers(20, 90)) for _ in range(24)]
    columns = {
        "mean, sd and n": [np.mean, np.std, len],
        "range": [np.mean, np.min, np.max],
        "counted means": [np.mean, len],
    }
    if summary == "raised":
        lengths, counts = np.unique(np.concatenate(groups).round(), return_counts=True)
        values = [lengths, (counts * rng.uniform(200, 900, counts.size)).round()]
    else:
        values = [[round(f(group), 2) for group in groups] for f in columns[summary]]
    frame = pd.DataFrame({nonsense(rng): own for own in values})
    roles = {"length": frame.columns[0], "count": frame.columns[1] if len(values) == 2 else "none"}
    found = sizemort.check(saved(frame), column=roles)
    assert ("raised_lengths" if summary == "raised" else "not_animals") in codes(found)


def has_rival(case):
    return has_main(case) and case.rival


@over(table_kinds.KINDS, has_rival)
@seeded
@given(rng=seeds)
def test_two_plausible_columns_are_a_question_and_the_answer_stands(kind, rng):
    case = kind(rng)
    role, column = case.main
    truth = read(case, data=saved(case.frame), **case.options)[0]
    frame = case.frame.assign(
        **{case.rival: case.frame[column] + rng.integers(1, 3, len(case.frame))}
    )
    refusal = cli.json("check", saved(frame), exits=2, **case.options)
    assert (refusal["candidates"], "try" in refusal) == ([column, case.rival], False)
    with pytest.raises(sizemort.InputError, match="2 columns that could be"):
        read(case, data="a.csv", **case.options)
    unit = column.rpartition("_")[2] if role == "length" else "x"
    name = f"{nonsense(rng)} ({unit})"  # against a rival that now has the only telling header
    saved(frame.rename(columns={column: name}))
    assert read(case, data="a.csv", column=f"{role}={name}", **case.options)[0] == truth


@over(table_kinds.KINDS)
@seeded
@given(rng=seeds)
def test_a_column_that_is_stated_to_be_ignored_is_given_no_role(kind, rng):
    case = kind(rng)
    name = str(rng.choice(case.frame.columns))
    result = cli("check", saved(case.frame), column=f"ignored={name}", json=True, **case.options)
    assert result.exit_code in (0, 2)
    plan = json.loads(result.stdout).get("plan", [{"key": "ignored", "values": [name]}])
    roles = [
        c["key"] for c in plan if c.get("option", "column") == "column" and name in c["values"]
    ]
    assert roles == ["ignored"]


@over(table_kinds.KINDS)
@seeded
@given(rng=seeds)
def test_a_command_that_is_offered_gives_the_true_data_or_a_question(kind, rng):
    case = kind(rng)
    truth = cli.json("check", saved(case.frame), **case.options)
    lost = str(rng.choice([name for name in case.frame.columns if not re.search(r"\d", name)]))
    saved(case.frame.rename(columns={lost: nonsense(rng)}))
    found, is_offered = json.loads(cli("check", "a.csv", json=True, **case.options).stdout), False
    while "try" in found:
        found, is_offered = json.loads(cli(*shlex.split(found["try"])[1:]).stdout), True
    if is_offered and "error" in found:
        assert found["candidates"]
    elif is_offered:
        assert not codes(found) & UNSOUND
        for table in {"samples", "datasets", "fates", "values"} & truth.keys():
            assert found.get(table) == truth[table]


def test_only_the_guesser_and_the_declared_formats_look_for_a_header():
    """Elsewhere a column is asked for by its role, or by a name that the user or sizemort gave."""
    source, found = ROOT / "src/sizemort", []
    for path in sorted(source.rglob("*.py")):
        if path.relative_to(source).parts[0] in ("guessing", "formats", "plans"):
            continue
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "attr", "") in ("find", "meant"):
                is_table = "table" in ast.unparse(call.func) or "source" in ast.unparse(call.func)
                written = [a for a in call.args if isinstance(a, ast.Constant | ast.Starred)]
                found += [f"{path.name}:{call.lineno}"] if is_table and written else []
    assert found == []


def test_the_manual_lists_every_role():
    manual = (ROOT / "docs/inputs.md").read_text(encoding="utf-8")
    roles = {role for own in ROLES.values() for role in own if not role.endswith("_unit")}
    assert sorted(role for role in roles if f"`{role}`" not in manual) == []
