"""How large a population model may be, so that too large a one is refused before it is built."""

from fishbmi_adapters.errors import InputError

#: In one working array of 400 MB. A step holds about ten such.
MOST_VALUES = 50_000_000


def check_array_size(rows: int, what: str, patches: int, most: int | None = None) -> None:
    """Refuse an array with too many `rows` of `what`, and a column for each of the `patches`."""
    most = most or MOST_VALUES
    if rows * patches > most:
        raise InputError(
            f"species: {rows:,} {what} in each of {patches:,} patches are more than the limit of "
            f"{most:,} in all. Use fewer of either; a longer domain.patch_length gives a "
            "mesh or raster fewer patches."
        )
