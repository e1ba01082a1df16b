"""The config's ``model.interactions``: how strongly each species competes with each other one."""

from collections.abc import Iterator, Mapping, Sequence

from fishbmi_adapters.errors import InputError, suggest


def competing_pairs(
    interactions: Mapping[str, Mapping[str, float]], species: Sequence[str]
) -> Iterator[tuple[int, int, float]]:
    """Yield each acting and responding index in `species` with its alpha; refuse other names."""
    for acting, alphas in interactions.items():
        for name in {acting, *alphas} - set(species):
            raise InputError(
                f"model.interactions.{acting}: '{name}' is not a species. {suggest(name, species)}"
            )
        for responding, alpha in alphas.items():
            yield species.index(acting), species.index(responding), alpha
