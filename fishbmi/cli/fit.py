"""``fishbmi fit``. Each fit prints its figures as comments, above a block for a config."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishbmi.cli.fit_output import Output, Units, aligned, print_fit
from fishbmi.cli.fit_temperature import air2stream, mohseni, stefan
from fishbmi.cli.observing import Reader, Texts, Where, option, read_observations
from fishbmi.cli.terminal import say
from fishbmi_adapters.errors import InputError

if TYPE_CHECKING:
    from fishbmi.fitting.presence import Regression

fit = typer.Typer(
    name="fit", no_args_is_help=True, help="Fit habitat or water temperature to your data."
)


Table = Annotated[Path, typer.Argument(metavar="TABLE", help="One row per site or sample.")]
Species = Annotated[
    str, typer.Option("--species", metavar="COLUMN", help="The species' counts, or yes and no.")
]


@fit.command()
def logistic(
    table: Table,
    species: Species,
    terms: Annotated[
        list[str],
        option(
            "--term",
            "TERM",
            "A column, or as in log10(COLUMN), COLUMN/1000 or COLUMN^2. Put 'width=' in front to "
            "name the forcing variable. Repeat it for each term.",
        ),
    ],
    alpha: Annotated[
        float, typer.Option(min=0, max=1, help="Keep terms with p up to this; 1 keeps all.")
    ] = 0.05,
    folds: Annotated[
        int | None,
        typer.Option(min=2, help="To cross-validate in.", show_default="one a site, up to 400"),
    ] = None,
    where: Where = None,
    units: Units = None,
    reader: Reader = None,
    output: Output = None,
) -> None:
    """Fit a logistic habitat model to presence and absence, by backward selection."""
    from fishbmi.fitting.presence import fit_presence
    from fishbmi.fitting.terms import parse_term
    from fishbmi.results.guard import check_new_output

    check_new_output(output)
    observations = read_observations(table, where, reader, units)
    candidates = [parse_term(term, observations) for term in terms]
    found = fit_presence(observations, species, candidates, alpha, folds)
    labels, share = [term.label for term in candidates], found.present.mean()
    notes = [
        f"{species} in {table.name}: at {found.present.sum()} of {found.present.size} sites.",
        *_coefficients(found.full, labels),
    ]
    if dropped := found.selected.dropped:
        notes += [f"Dropped {labels[n]} (p = {p:.2g})." for n, p in dropped.items()]
        notes += ["That leaves the model below; --alpha 1 would keep the one above."]
        notes += _coefficients(found.selected, labels)
    notes += [
        f"Cross-validated in {found.folds} folds, with the selection repeated in each:",
        f"accuracy {found.accuracy:.1%}, sensitivity {found.sensitivity:.1%}, "
        f"specificity {found.specificity:.1%}.",
        f"Always guessing {'present' if share > 0.5 else 'absent'} would be "
        f"{max(share, 1 - share):.1%} accurate.",
    ]
    print_fit(notes, {"habitat": found.habitat}, output)


@fit.command()
def preference(
    table: Table,
    species: Species,
    variables: Annotated[
        Texts,
        option(
            "--variable",
            "COLUMN",
            "A column to cut into intervals. Put 'depth=' in front to name the forcing variable.",
        ),
    ] = None,
    classes: Annotated[
        Texts, option("--classes", "COLUMN", "The same, for numbered classes.")
    ] = None,
    intervals: Annotated[int, typer.Option(min=2, max=100, help="Jenks intervals in each.")] = 5,
    where: Where = None,
    units: Units = None,
    reader: Reader = None,
    output: Output = None,
) -> None:
    """Derive preference curves from counts of fish, with a chi-square test of each."""
    from fishbmi.fitting.preference import fit_preferences
    from fishbmi.results.guard import check_new_output

    if not variables and not classes:
        raise InputError("name a column of habitat with --variable or --classes.")
    check_new_output(output)
    observations = read_observations(table, where, reader, units)
    continuous, classed = (
        [observations.measure(*observations.split(text)) for text in texts or ()]
        for texts in (variables, classes)
    )
    found = fit_preferences(observations, species, continuous, classed, intervals)
    notes = [f"{species} in {table.name}."]
    for one in found:
        rows = zip(one.x, one.samples, one.fish, one.index, strict=True)
        notes += ["", f"{one.measure.column}: against no preference, {one.test}"]
        notes += aligned(
            ["class" if one.is_class else "from", "samples", "fish", "index"],
            ([f"{x:g}", f"{samples}", f"{fish:g}", f"{i:.3f}"] for x, samples, fish, i in rows),
        )
    notes += [
        "",
        "The test counts each fish as independent, so p is too small for fish that school.",
    ]
    curves = {one.measure.variable: one.curve() for one in found}
    print_fit(notes, {"habitat": {"curves": curves}}, output)


for relation in (stefan, air2stream, mohseni):
    fit.command()(relation)


@fit.command("chi-square")
def chi_square(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One row per region.")],
    observed: Annotated[
        str, typer.Option(metavar="COLUMN", help="The fish observed.")
    ] = "observed",
    predicted: Annotated[str, typer.Option(metavar="COLUMN", help="The model's.")] = "predicted",
    where: Where = None,
    reader: Reader = None,
) -> None:
    """Test a predicted distribution of fish against the observed one, both as percentages."""
    from fishbmi.basics.schema import under
    from fishbmi.fitting.chi_square import distribution_test

    observations = read_observations(table, where, reader)
    seen, modelled = observations.counts(observed), observations.counts(predicted)
    rows = observations.complete({observed: seen, predicted: modelled})
    with under(str(table)):
        say(str(distribution_test(seen[rows], modelled[rows])))


def _coefficients(model: "Regression", labels: Sequence[str]) -> list[str]:
    names = ["intercept", *(labels[n] for n in model.kept)]
    rows = zip(names, model.coefficients, model.errors, model.p_values, strict=True)
    return aligned(
        ["term", "coefficient", "std. error", "p"],
        ([name, f"{b:.5g}", f"{error:.3g}", f"{p:.2g}"] for name, b, error, p in rows),
    )
