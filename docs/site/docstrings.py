"""Give each parameter its own type and default, where several share one description."""

import griffe


class OwnTypes(griffe.Extension):
    """Without this, the names in ``config, set, workers`` all get the type of the first."""

    def on_function(self, *, func, **_):
        """Take the types and defaults from the signature."""
        for section in func.docstring.parsed if func.docstring else ():
            if section.kind is griffe.DocstringSectionKind.parameters:
                for described in section.value:
                    if described.name in func.parameters:
                        own = func.parameters[described.name]
                        described.annotation, described.default = own.annotation, own.default
