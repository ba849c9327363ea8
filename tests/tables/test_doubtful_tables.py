"""Tables that are easily taken for something else, and the limits on what is read."""

import io
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizemort
import table_kinds
from sizemort import jobs
from sizemort.options.raw import RawOptions
from sizemort.studies.plan import plan_groups
from sizemort.version import __version__
from support import codes, write

STAGES = table_kinds.STAGES["stages"]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def fates(found):
    return found.tables["fates"].animals.tolist()


def test_tags_on_bags_do_not_make_a_log(rng):
    fish = table_kinds.dated_animals(rng).frame
    found = sizemort.check(
        fish.assign(tag=rng.choice(["B1", "B2", "B3", "B4"], len(fish))), stages=STAGES
    )
    assert found.tables["samples"].n.tolist() == [120, 120]
    assert "fates" not in found.tables


@pytest.mark.parametrize("stages", [None, STAGES])
def test_a_log_has_its_samples_too(rng, stages):
    log = table_kinds.capture_log(rng).frame
    found = sizemort.check(log, stages=stages)
    assert found.tables["samples"].n[0] == 160
    assert ("fates" if stages else "captures") in found.tables


def test_a_log_whose_tags_cannot_yet_be_followed_says_so(rng):
    log = table_kinds.capture_log(rng).frame
    log["date"] = log.date.map({"2030-10-14": "10/11/2030"}).fillna("04/05/2031")
    found = sizemort.check(log)
    assert any(
        w["code"] == "likely_tags" and "--date-order" in w["message"] for w in found.warnings
    )


def test_numbers_that_start_afresh_each_day_make_no_log(rng):
    fish = table_kinds.dated_animals(rng).frame.assign(fish_id=np.tile(np.arange(1, 121), 2))
    assert "fates" not in sizemort.check(fish, stages=STAGES).tables


def test_a_scale_is_asked_about_and_then_divides(rng, cli):
    true, scale = rng.normal(6, 0.5, 40), np.repeat([20, 25], 20)
    pd.DataFrame({"length": (true * scale).round(3), "scale": scale}).to_csv("a.csv", index=False)
    assert "--column scale=scale" in cli.json("check", "a.csv", exits=2)["try"]
    (sample,) = cli.json("check", "a.csv", column="scale=scale")["samples"]
    assert sample["mean"] == pytest.approx(true.mean(), abs=1e-3)


def test_samples_of_different_mixes_get_no_verdict(rng):
    fish = table_kinds.dated_animals(rng).frame
    is_large = rng.random(240) < np.repeat([0.2, 0.8], 120)
    fish = fish.assign(
        length_mm=fish.length_mm + 14 * is_large, Bereich=np.where(is_large, "a", "b")
    )
    fit = sizemort.fit_ig(data=fish, stages=STAGES, out="out", no_plots=True)
    assert "confounded_samples" in codes(fit)
    assert fit.conclusions[0].startswith("No verdict")
    stated = jobs.prepare("ig", {"data": fish, "stages": STAGES, "column": "pooled=Bereich"})
    assert "confounded_samples" not in {caution.code for caution in stated.reading.cautions}


def test_the_report_shows_the_plan_and_marks_the_guesses(example_pair):
    fit = sizemort.fit_ig(**example_pair, column="post.length=length_mm", out="out")
    page = (fit.folder / "report.html").read_text(encoding="utf-8")
    plan = page.partition("The plan by which the data were read")[2].partition("</table>")[0]
    assert (plan.count("role length"), plan.count("stated")) == (2, 1)
    assert "guessed" in plan


def test_a_size_class_is_no_group(rng):
    fish = table_kinds.animals(rng).frame
    assert codes(sizemort.check(fish.assign(klasse=fish.length_mm // 10))) == set()


def test_a_raising_factor_is_taken_out_of_lengths(rng):
    tally = table_kinds.long_tally(rng).frame
    raised = tally.assign(count=(tally["count"] * 2371.3).round())
    found = sizemort.check(raised)
    assert found.tables["samples"].n.tolist() == sizemort.check(tally).tables["samples"].n.tolist()
    assert codes(found) == {"raised_counts"}
    assert (
        sizemort.check(raised, exact_counts=True).tables["samples"].n.sum() == raised["count"].sum()
    )


def test_a_figure_for_the_whole_group_is_no_count(rng, cli):
    fish = table_kinds.animals(rng).frame
    fish.assign(n=np.where(fish.season == "autumn", 5400, 3100)).to_csv("a.csv", index=False)
    assert cli.json("check", "a.csv", exits=2)["try"].endswith("--count-column none")


def test_a_plus_group_can_be_stated():
    ages = {"age": [1, 2, 3, 4, 5], "count": [100, 60, 40, 20, 35]}
    assert jobs.prepare("catch-curve", {"data": ages}).data.last_age == 5
    assert jobs.prepare("catch-curve", {"data": ages, "plus_group": True}).data.last_age == np.inf


@pytest.mark.parametrize(("unit", "per_year"), [("months", 12), ("days", 365)])
def test_ages_in_a_shorter_unit_are_asked_about_and_converted(rng, unit, per_year):
    years = rng.geometric(0.4, 300)
    data = {f"age_{unit}": years * per_year + rng.integers(per_year, size=300)}
    with pytest.raises(sizemort.InputError, match=unit) as refusal:
        jobs.prepare("catch-curve", {"data": data})
    catch = jobs.prepare("catch-curve", {"data": data} | refusal.value.retry).data
    assert catch.count.tolist() == np.bincount(years)[1:].tolist()


@pytest.mark.parametrize("unsexed", ["", "U"])
@pytest.mark.parametrize("files", [1, 2])
def test_a_group_that_only_the_aged_have_keeps_the_key(rng, unsexed, files):
    fish = table_kinds.aged_subsample(rng).frame
    fish["sex"] = np.where(fish.age == "", unsexed, rng.choice(["F", "M"], len(fish)))
    options = {"data": fish, "min_age": 1}
    if files == 2:
        options |= {"data": fish[fish.age != ""], "lengths": fish[fish.age == ""][["length_mm"]]}
    filtered = [jobs.prepare("catch-curve", options | {"where": f"sex={s}"}).data for s in "FM"]
    batch = plan_groups("catch-curve", RawOptions(options | {"by": "sex"}), __version__).groups
    assert [group.labels["sex"] for group in batch] == ["F", "M"]
    assert [g.job.data.count.tolist() for g in batch] == [one.count.tolist() for one in filtered]
    assert sum(one.count.sum() for one in filtered) == pytest.approx(len(fish))


def test_many_aged_fish_are_not_taken_for_raised_counts(rng):
    job = jobs.prepare("catch-curve", {"data": {"age": rng.geometric(0.4, 25_000)}})
    assert (job.data.weight, job.reading.cautions) == (1, [])


def test_parameters_may_be_on_rows(rng):
    by_row = table_kinds.parameters(rng).frame
    by_stock = by_row.set_index("parameter").T.rename_axis("stock").reset_index()
    first, second = (sizemort.estimate(data=t).tables["combined"] for t in (by_row, by_stock))
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize("headers", ["I,II,III", "age3,age2,age1"])
def test_a_key_may_have_its_ages_across_in_any_style(headers):
    rows = [(20, 90, 5, 0, 0), (22, 60, 2, 3, 0), (24, 30, 0, 4, 1), (26, 10, 0, 0, 5)]
    rows = [row[:2] + row[2:][:: -1 if "3" in headers else 1] for row in rows]
    text = f"length,nl,{headers}\n" + "\n".join(",".join(map(str, row)) for row in rows)
    raised = sizemort.check(write("a.csv", text)).tables["raised"]
    assert raised["count"].tolist() == pytest.approx([114, 60, 16])


@pytest.mark.parametrize(
    "text",
    [
        "111 12; 110 14;\n101 8; 100 46;",
        "/* a\nb */ 111 /* c;\nd */ 12;\n110 14;\n101 8;\n100 46;\n",
        "111. 12;\n11.0 14;\n10.1 8;\n100. 46;\n1.10 9;\n",
        "AAB 12;\nAB0 14;\nB0A 8;\nA00 46;\n",
        "glabel(1)=Upper;\nglabel(2)=Lower;\n111 12 0;\n110 4 10;\n101 8 0;\n100 6 40;\n",
    ],
    ids=["shared lines", "comments", "dots", "letters", "labels"],
)
def test_mark_files_are_read_as_its_manual_defines_them(text):
    assert fates(sizemort.check(write("a.inp", text))) == [12, 14, 8, 46]


def test_the_number_of_marks_groups_is_asked_for_when_it_is_open(cli):
    write("a.inp", "111 12 6;\n110 10 9;\n110 4 3;\n101 8 5;\n100 46 60;\n")
    refusal = cli.json("check", "a.inp", exits=2)
    assert (refusal["option"], refusal["candidates"], "try" in refusal) == (
        "mark_groups",
        [1, 2],
        False,
    )
    assert fates(sizemort.check("a.inp", mark_groups=2, where="group=2")) == [6, 12, 5, 60]


def test_occasions_are_put_in_order_by_their_headers(rng):
    marks = table_kinds.marks(rng).frame
    years = {"2033": marks.seen_later, "2032": marks.caught, "2031": 1}
    assert fates(sizemort.check(marks[["tag"]].assign(**years))) == fates(sizemort.check(marks))


def test_occasions_whose_numbers_wrap_round_stay_in_order(rng):
    marks = table_kinds.marks(rng).frame
    months = {"month 11": 1, "month 12": marks.caught, "month 1": marks.seen_later}
    assert fates(sizemort.check(marks[["tag"]].assign(**months))) == fates(sizemort.check(marks))


def test_digits_for_the_place_of_capture_are_no_sizes(rng):
    marks = table_kinds.marks(rng).frame
    places = {"a": 2, "b": 3 * marks.caught, "c": marks.seen_later}
    options = {"data": marks[["length_mm"]].assign(**places), "history_column": "a,b,c"}
    tagged = jobs.prepare("tags", options).data
    assert (tagged.caught, tagged.mean) == (
        marks.caught.sum(),
        pytest.approx(marks.length_mm.mean()),
    )


def test_a_row_for_each_species_is_no_sample(rng):
    traits = {"species": [f"kind {n}" for n in range(30)], "length": rng.integers(20, 90, 30)}
    assert "not_animals" in codes(sizemort.check(traits))


def test_histories_keep_their_own_winter(rng):
    histories = table_kinds.histories(rng).frame.assign(winter=np.repeat([2031, 2032], [100, 60]))
    assert sum(fates(sizemort.check(histories, where="winter=2032"))) == 60


def test_a_yearly_log_pairs_each_year_with_the_next(rng):
    is_seen = rng.random((200, 4)) < 0.6
    tag, year = np.nonzero(is_seen)
    log = {"tag": [f"T{t}" for t in tag], "date": [f"{2030 + y}-06-15" for y in year]}
    options = {"data": log, "stages": "jun,jun", "where": "winter=2031", "mortality": "none"}
    tagged, (first, second, later) = jobs.prepare("tags", options).data, is_seen.T[1:]
    assert (tagged.n, tagged.caught) == (first.sum(), (first & second).sum())
    assert tagged.later == (first & later).sum()


def test_a_trait_may_be_a_score(rng):
    fish = table_kinds.deaths(rng).frame
    fish["z"] = (fish.pop("length_mm") - 80) / 8
    tagged = jobs.prepare("tags", {"data": fish, "length_column": "z"}).data
    assert (tagged.n, tagged.mean) == (160, pytest.approx(fish.z.mean()))


@pytest.mark.parametrize("value", [",0.05", "0.2,"])
def test_a_number_with_a_part_missing_is_refused(cli, value):
    assert "part missing" in cli.refuses("fit", "catch-curve", data="a.csv", linf=60, k=value)


def test_a_config_is_not_overwritten_nor_used_for_another_kind(rng, cli):
    table_kinds.animals(rng).frame.to_csv("a.csv", index=False)
    write("plans/mine.yaml", "seed: 3\n")
    assert "--force" in cli.refuses("check", "a.csv", save_config="plans/mine.yaml")
    assert Path("plans/mine.yaml").read_text() == "seed: 3\n"
    cli.json("check", "a.csv", save_config="plans/new.yaml")
    assert cli.json("check", "a.csv", config="plans/new.yaml")["kind"] == "lengths"
    assert "table of lengths" in cli.refuses("fit", "taxonomy", config="plans/new.yaml")


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-40], lambda b: b[:60] + b[90:]], ids=["end", "middle"]
)
def test_a_damaged_zip_is_refused(cli, damage):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("a.csv", "length\n" + "\n".join(map(str, range(40, 140))))
    assert "damaged or cut short" in cli.refuses(
        "check", write("a.zip", damage(content.getvalue()))
    )


def test_a_comment_that_is_never_closed_is_refused(cli):
    assert "row 2: a comment is never closed" in cli.refuses(
        "check", write("a.inp", "111 1;\n/* x " * 50_000)
    )


@pytest.mark.parametrize("count", [10**9, 10**12])
def test_a_count_that_dwarfs_the_rest_is_refused(cli, count):
    text = f"age,count\n1,200\n2,120\n3,{count}\n4,40\n"
    assert "row 4, column 'count'" in cli.refuses("fit", "catch-curve", data=write("a.csv", text))


def test_a_figure_too_large_for_the_memory_is_refused(cli, example_pair):
    assert "million pixels" in cli.refuses("fit", "ig", **example_pair, width=500, dpi=1200)


def test_a_key_of_very_narrow_classes_needs_no_table_of_every_pair(rng):
    fish = {
        "length": rng.uniform(100, 600, 20_000).round(2),
        "age": rng.geometric(0.4, 20_000) * 1.0,
    }
    fish["age"][::2] = np.nan
    tracemalloc.start()
    jobs.prepare("catch-curve", {"data": fish, "class_width": 0.01})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200 * 2**20  # every pair would take over a gigabyte


def test_a_saved_plan_covers_the_file_of_lengths_too(rng, cli):
    fish = table_kinds.aged_subsample(rng).frame
    fish[fish.age != ""].to_csv("aged.csv", index=False)
    fish[fish.age == ""][["length_mm"]].set_axis(["Lge"], axis=1).assign(k=1.5).to_csv("rest.csv")
    options = {"lengths": "rest.csv", "column": "lengths.length=Lge"}
    first = cli.json("check", "aged.csv", save_config="plan.yaml", **options)
    again = cli.json("check", "aged.csv", config="plan.yaml")
    assert (again["raised"], first["datasets"][0]["animals"]) == (first["raised"], len(fish))
    assert all(choice["is_stated"] for choice in again["plan"] if choice["key"])


def test_a_column_cannot_be_two_measures(rng, cli):
    table_kinds.animals(rng).frame.to_csv("a.csv", index=False)
    both = {"length_column": "length_mm", "count_column": "length_mm"}
    assert "cannot be both" in cli.refuses("check", "a.csv", **both)


def tallied_fates(rng):
    lengths, survived = np.repeat(np.arange(60, 100, 2), 2), np.tile([0, 1], 20)
    return pd.DataFrame(
        {"length_mm": lengths, "survived": survived, "kpl": rng.integers(1, 30, 40)}
    )


def test_fates_that_are_tallied_under_an_unknown_header_are_a_question(rng, cli):
    tallied_fates(rng).to_csv("a.csv", index=False)
    for command in (["check", "a.csv"], ["fit", "tags", "--data", "a.csv"]):
        assert cli.json(*command, exits=2)["try"].endswith("--count-column kpl")


def test_a_raising_factor_is_taken_out_of_fates_and_ages(rng):
    fish, ages = tallied_fates(rng), table_kinds.ages_by_year(rng).frame
    tagged = jobs.prepare("tags", {"data": fish.assign(count=40 * fish.kpl).drop(columns="kpl")})
    aged = jobs.prepare("taxonomy", {"data": ages.assign(count=25 * ages["count"])})
    assert (tagged.data.n, aged.data.count.sum()) == (fish.kpl.sum(), ages["count"].sum())
    assert all("raised_counts" in {c.code for c in j.reading.cautions} for j in (tagged, aged))


def test_stacked_tallies_with_no_labels_are_not_taken_for_animals_in_silence(rng):
    hauls = [np.unique(rng.normal(70, 8, 120).round(), return_counts=True) for _ in range(5)]
    rows = pd.DataFrame(np.hstack(hauls).T, columns=["length", "kpl"]).sample(
        frac=1, random_state=1
    )
    assert "not_animals" in codes(sizemort.check(rows))


def test_a_mark_that_is_otherwise_blank_can_split_the_lengths(rng):
    lengths, is_clipped = rng.normal(70, 5, 200), rng.random(200) < 0.4
    fish = {"length": (lengths + 8 * is_clipped).round(), "clip": np.where(is_clipped, "Y", "")}
    assert "split_by_column" in codes(sizemort.check(fish))


def test_a_species_that_differs_between_the_samples_is_named(rng):
    fish = table_kinds.animals(rng).frame
    fish["species"] = fish.season.map({"autumn": "trout", "spring": "salmon"})
    assert [c.code for c in jobs.prepare("ig", {"data": fish}).reading.cautions] == ["mixed_groups"]


@pytest.mark.parametrize("code", ["repeated_rows", "not_animals"])
def test_increments_are_checked_as_lengths_are(rng, example_pair, code):
    before = rng.normal(46, 4, 40).round(1)
    tags = pd.DataFrame({"length1": before, "length2": before + rng.normal(2, 0.5, 40).round(1)})
    tags = (
        pd.concat([tags, tags])
        if code == "repeated_rows"
        else tags.assign(n=rng.integers(5, 30, 40))
    )
    job = jobs.prepare("growth", example_pair | {"increments": tags})
    assert code in codes(sizemort.check(tags)) & {caution.code for caution in job.reading.cautions}


def test_two_samples_side_by_side_are_no_tagged_pairs(rng, cli):
    lengths = {name: rng.normal(70, 7, 80).round() for name in ("Before (mm)", "After (mm)")}
    pd.DataFrame(lengths).to_csv("a.csv", index=False)
    assert cli.json("check", "a.csv", exits=2)["option"] == "length_column"


def test_a_mean_size_at_age_is_not_offered_as_a_count(cli):
    write("a.csv", "age,pituus\n" + "".join(f"{age},{130 + 40 * age}\n" for age in range(1, 10)))
    assert "try" not in cli.json("check", "a.csv", exits=2)
