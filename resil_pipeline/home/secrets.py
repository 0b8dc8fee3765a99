"""${NAME} in a setting: filling it in from the environment, and keeping it out of messages."""

import os
import re
from urllib.parse import quote, quote_plus, unquote

from resil_pipeline.errors import Refusal

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_PASSWORD = re.compile(r"://[^:/]*:(.+)@")
# A shorter part of an address, such as the 1 of where=1, would blot out ordinary words.
_LONG_PARAMETER = re.compile(r"[?&;][^=&;]+=([^&;]{6,})")


class Secrets:
    """Remembers all that it has filled in."""

    def __init__(self) -> None:
        self._shown_as: dict[str, str] = {}

    def fill(self, text: str) -> str:
        return _VARIABLE.sub(self._value, text)

    def fill_header(self, text: str) -> str:
        filled = self.fill(text).strip()
        for part in (filled, *filled.split()[1:]):  # "Bearer TOKEN" may be echoed as TOKEN.
            self._shown_as.setdefault(part, "(hidden)")
        return filled

    def fill_address(self, address: str) -> str:
        """A value is percent-encoded where it is a login or a parameter, so it may hold @ or &."""

        def value(found: re.Match[str]) -> str:
            before, after = address[: found.start()], address[found.end() :]
            is_login = re.search(r"://[^/@]*$", before) and re.match(r"[^/]*@", after)
            is_encoded = is_login or before.endswith("=")
            return quote(self._value(found), safe=":") if is_encoded else self._value(found)

        filled = _VARIABLE.sub(value, address)
        for part in (filled, *_PASSWORD.findall(filled), *_LONG_PARAMETER.findall(filled)):
            self._shown_as.setdefault(unquote(part), "(hidden)")
        return filled

    def hide(self, message: str) -> str:
        forms = {
            form: shown
            for secret, shown in self._shown_as.items()
            for form in (secret, quote(secret, safe=":"), quote_plus(secret), repr(secret)[1:-1])
            if form
        }
        pattern = "|".join(map(re.escape, sorted(forms, key=len, reverse=True)))
        return re.sub(pattern, lambda found: forms[found[0]], message) if forms else message

    def _value(self, variable: re.Match[str]) -> str:
        if not (value := os.environ.get(variable[1])):
            raise Refusal(
                f"The environment variable {variable[1]} is not set. Set it for the user or the "
                "service that runs resil."
            )
        self._shown_as[value] = variable[0]
        return value
