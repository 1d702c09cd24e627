"""The names that a mechanism cannot give to anything, since its equations become C++."""

import keyword
import re

from circuit.errors import CircuitError

_CPP = """
alignas alignof and_eq asm auto bitand bitor bool case catch char char16_t char32_t compl const
const_cast constexpr decltype default delete do double dynamic_cast enum explicit export extern
false float friend goto inline int long mutable namespace new noexcept not_eq nullptr operator
or_eq private protected public register reinterpret_cast short signed sizeof static static_assert
static_cast struct switch template this thread_local throw true typedef typeid typename union
unsigned using virtual void volatile wchar_t xor xor_eq
pow size_t int32_t int64_t errno NULL EOF NAN INFINITY HUGE_VAL BUFSIZ RAND_MAX EDOM ERANGE EIO
M_E M_PI M_PI_2 M_PI_4 M_LN2 M_LN10 M_SQRT2 INT_MAX INT_MIN CHAR_BIT
"""
_BRIAN2 = "t dt t_in_timesteps i N xi pi e inf lastspike not_refractory"
_RESERVED = {
    **dict.fromkeys(_CPP.split(), "C++"),
    **dict.fromkeys(keyword.kwlist, "Python"),
    **dict.fromkeys(_BRIAN2.split(), "Brian2"),
}
PATTERN = r"[A-Za-z][A-Za-z0-9_]*"


def usable(text: object) -> str:
    """Check the name of a variable, a parameter, a population or a projection."""
    if not isinstance(text, str) or not re.fullmatch(PATTERN, text):
        raise CircuitError(f"{text!r} is not a name of letters, digits and underscores")
    if text in _RESERVED:
        raise CircuitError(reserved(text, _RESERVED[text]))
    return text


def reserved(name: str, language: str) -> str:
    """Word the message for a name that is taken."""
    return f"{language} reserves the name {name!r}; choose another, such as my_{name}"


def variables_of(equations: str) -> list[str]:
    """The variables that Brian2 equations define."""
    code = re.sub("#.*", "", equations)
    found = re.findall(rf"^\s*(?:d({PATTERN})\s*/\s*dt\s*=|({PATTERN})\s*[=:](?!=))", code, re.M)
    return [derivative or other for derivative, other in found]
