"""Which parts of an address may be secret. netrenorm_config reads this file too, by its path."""

from urllib.parse import urlsplit, urlunsplit

# Any other parameter may be a key or a signature.
_PUBLIC_PARAMETERS = {"downloadformat", "format", "date", "per_page", "page", "source", "download"}


def public(url: str) -> str:
    """An address without what could be a credential.

    >>> public("https://me:secret@example.org/gdp?format=csv&token=secret")
    'https://example.org/gdp?format=csv&token=HIDDEN'
    """
    try:
        scheme, host, path, query, _ = urlsplit(url)
    except ValueError:
        return "an address that is not valid"
    shown = []
    for parameter in filter(None, query.split("&")):
        name, has_value, _ = parameter.partition("=")
        hidden = f"{name}=HIDDEN" if has_value else "HIDDEN"
        shown.append(parameter if name.lower() in _PUBLIC_PARAMETERS else hidden)
    return urlunsplit((scheme, host.rpartition("@")[2], path, "&".join(shown), ""))
