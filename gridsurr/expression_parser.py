"""The grammar of filters and weight functions: text in, a tree of `Node` out."""

from __future__ import annotations

import re
from typing import Any, NamedTuple, NoReturn

from gridsurr.errors import GridsurrError, suggest

MAX_LENGTH = 10_000
MAX_DEPTH = 30
FUNCTIONS = {  # name: (fewest, most) arguments
    "abs": (1, 1),
    "sqrt": (1, 1),
    "coalesce": (2, 99),
    "least": (2, 99),
    "greatest": (2, 99),
    "lower": (1, 1),
    "upper": (1, 1),
    "year": (1, 1),
    "month": (1, 1),
}
_COMPARISONS = {"=": "=", "==": "=", "!=": "!=", "<>": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_KEYWORDS = {"and", "or", "not", "in", "is", "null", "like", "ilike", "between", "true", "false"}
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>{_NUMBER})|(?P<word>[^\W\d]\w*)|(?P<text>'(?:[^']|'')*')|(?P<column>"[^"]+")"""
    r"|(?P<sign><=|>=|<>|!=|==|[-+*/()=<>,;]))"
)
_TOOL_CLAUSE = re.compile(r"([^\W\d]\w*)\s*(!?=)([^'\"()<>=]+)")
_RANGE = re.compile(rf"(-?{_NUMBER})-(-?{_NUMBER})")


class Node(NamedTuple):
    """An operation, its operands, and a constant: a name, a literal, or the operators of a chain."""

    op: str
    args: tuple[Node, ...] = ()
    value: Any = None


class _Token(NamedTuple):
    kind: str
    text: str


def build_tree(text: str, *, bare_words: bool = False) -> Node:
    """Parse `text`. Clauses that are joined by semicolons must all hold."""
    if len(text) > MAX_LENGTH:
        raise GridsurrError(f"An expression may have {MAX_LENGTH:,} characters; this one has {len(text):,}.")
    clauses = [part.strip() for part in re.findall(r"(?:'[^']*'|\"[^\"]*\"|[^;])+", text) if part.strip()]
    if not clauses:
        raise GridsurrError("The expression is empty. Give a column name, or a condition such as \"kind = 'gas'\".")
    trees = [_tool_clause(clause, bare_words) or _Parser(clause).whole() for clause in clauses]
    return trees[0] if len(trees) == 1 else Node("and", tuple(trees))


def _tool_clause(clause: str, bare_words: bool) -> Node | None:
    """The Surrogate Tool's short forms: `A=1,2,3`, `A!=1,2`, `LENGTH=100-200` and `NAME=C*`."""
    found = _TOOL_CLAUSE.fullmatch(clause)
    if not found or re.search(r"\s(and|or)\s", found[3], re.IGNORECASE):
        return None
    items = [item.strip() for item in found[3].split(",")]
    first = items[0]
    is_short = len(items) > 1 or _RANGE.fullmatch(first) or first.startswith("*") or first.endswith("*")
    if not all(items) or not (is_short or (bare_words and first.lower() not in _KEYWORDS)):
        return None
    column = Node("column", value=found[1])
    either = Node("or", tuple(_tool_item(column, item) for item in items))
    return Node("not", (either,)) if found[2] == "!=" else either


def _tool_item(column: Node, item: str) -> Node:
    if span := _RANGE.fullmatch(item):
        return _between(column, Node("number", value=float(span[1])), Node("number", value=float(span[2])))
    if re.fullmatch(rf"-?{_NUMBER}", item):
        return Node("compare", (column, Node("number", value=float(item))), "=")
    if "*" in item:
        return Node("like", (column,), item.replace("[", "[[]"))
    return Node("compare", (column, Node("text", value=item)), "=")


def _between(subject: Node, low: Node, high: Node) -> Node:
    return Node("between", (subject, low, high))


def _glob(pattern: str) -> str:
    """SQL's LIKE pattern as a pattern of `fnmatch`, which matches in polynomial time."""
    return "".join({"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"}.get(char, char) for char in pattern)


class _Parser:
    """Recursive descent, with SQL's order of precedence."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[_Token] = []
        self.at = 0
        self.depth = 0
        position = 0
        while position < len(text):
            found = _TOKEN.match(text, position)
            if not found:
                self.fail(f"cannot read {text[position:].strip()[:20]!r}; is a quote left open?")
            kind = str(found.lastgroup)
            word = found[kind]
            is_keyword = kind == "word" and word.lower() in _KEYWORDS
            self.tokens.append(_Token("sign", word.lower()) if is_keyword else _Token(kind, word))
            position = found.end()
        self.tokens.append(_Token("end", ""))

    def fail(self, problem: str) -> NoReturn:
        raise GridsurrError(f"In the expression {self.text[:200]!r}: {problem}")

    def expected(self, what: str) -> NoReturn:
        token = self.tokens[self.at]
        self.fail(f"expected {what} but found {repr(token.text) if token.text else 'the end'}.")

    def take(self, *signs: str) -> str:
        token = self.tokens[self.at]
        if token.kind != "sign" or token.text not in signs:
            return ""
        self.at += 1
        return token.text

    def need(self, sign: str) -> None:
        if not self.take(sign):
            self.expected(repr(sign))

    def whole(self) -> Node:
        tree = self.either()
        if self.tokens[self.at].kind != "end":
            self.expected("an operator, AND or OR")
        return tree

    def either(self) -> Node:
        if self.depth > MAX_DEPTH:  # the brackets around this part
            self.fail(f"brackets may be nested {MAX_DEPTH} deep.")
        self.depth += 1
        parts = [self.both()]
        while self.take("or"):
            parts.append(self.both())
        self.depth -= 1
        return parts[0] if len(parts) == 1 else Node("or", tuple(parts))

    def both(self) -> Node:
        parts = [self.negation()]
        while self.take("and"):
            parts.append(self.negation())
        return parts[0] if len(parts) == 1 else Node("and", tuple(parts))

    def negation(self) -> Node:
        negated = False
        while self.take("not"):
            negated = not negated
        test = self.comparison()
        return Node("not", (test,)) if negated else test

    def comparison(self) -> Node:
        left = self.sum()
        if sign := self.take(*_COMPARISONS):
            return Node("compare", (left, self.sum()), _COMPARISONS[sign])
        if self.take("is"):
            negated = self.take("not")
            self.need("null")
            test = Node("null", (left,))
        else:
            negated = self.take("not")
            word = self.take("in", "between", "like", "ilike")
            if not word:
                return self.expected("IN, BETWEEN or LIKE") if negated else left
            test = self.membership(word, left)
        return Node("not", (test,)) if negated else test

    def membership(self, word: str, left: Node) -> Node:
        if word == "in":
            self.need("(")
            return Node("in", (left, *self.arguments()))
        if word == "between":
            low = self.sum()
            self.need("and")
            return _between(left, low, self.sum())
        if self.tokens[self.at].kind != "text":
            self.expected("a pattern in single quotes")
        pattern = _glob(self.atom().value)
        if word == "ilike":
            return Node("like", (Node("call", (left,), "lower"),), pattern.lower())
        return Node("like", (left,), pattern)

    def arguments(self) -> tuple[Node, ...]:
        parts = [self.either()]
        while self.take(","):
            parts.append(self.either())
        self.need(")")
        return tuple(parts)

    def sum(self) -> Node:
        return self.chain(self.product, "+", "-")

    def product(self) -> Node:
        return self.chain(self.signed, "*", "/")

    def chain(self, operand: Any, *signs: str) -> Node:
        parts, used = [operand()], []
        while sign := self.take(*signs):
            used.append(sign)
            parts.append(operand())
        return Node("arithmetic", tuple(parts), tuple(used)) if used else parts[0]

    def signed(self) -> Node:
        negative = False
        while sign := self.take("-", "+"):
            negative ^= sign == "-"
        atom = self.atom()
        return Node("arithmetic", (Node("number", value=0.0), atom), ("-",)) if negative else atom

    def atom(self) -> Node:
        if self.take("("):
            inner = self.either()
            self.need(")")
            return inner
        if truth := self.take("true", "false"):
            return Node("truth", value=truth == "true")
        kind, text = self.tokens[self.at]
        if kind in ("sign", "end"):
            self.expected("a column, a number or text in single quotes")
        self.at += 1
        if kind == "number":
            return Node("number", value=float(text))
        if kind == "text":
            return Node("text", value=text[1:-1].replace("''", "'"))
        if kind == "word" and self.take("("):
            return self.call(text.lower())
        return Node("column", value=text.strip('"'))

    def call(self, name: str) -> Node:
        if name not in FUNCTIONS:
            self.fail(f"there is no function {name!r}.{suggest(name, list(FUNCTIONS))} Known: {', '.join(FUNCTIONS)}.")
        arguments = self.arguments()
        fewest, most = FUNCTIONS[name]
        if not fewest <= len(arguments) <= most:
            self.fail(f"{name}() cannot take {len(arguments)} argument(s).")
        return Node("call", arguments, name)
