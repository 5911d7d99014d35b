"""The likely fix for a line that is not TOML. The lines come with their strings blanked and no comments."""

import re

_LONGEST = 500
"""Only so many characters of a line are searched, so the end of a longer one is never seen."""

_HINTS = (
    (r"[“”„‘’«»″]", 'has curly quotes; use straight ones, as in kind = "jsq"'),
    (r"^\s*(//|%|;|--|/\*)|\s(//|/\*)", "starts a comment in another way; start it with #"),
    (r"^\s*```", "is a code fence; remove the line"),
    (r"^\s*\{(?![^=:]*=)", "looks like JSON, but a problem file is TOML; `ldpath plot` reads saved results"),
    (r"^\s*[\w\"-]+\s*:", "has a colon; write key = value"),
    (r"^\s*([A-Za-z]\w*) +([A-Za-z]\w*)\s*=", r"has a space in its key; write \1_\2"),
    (
        r"\b(?:rate|when|reach|avoid)\s*=\s*(?=[^,}\"]*(?:[*(<>=]|[^\deE,}\"] ?[-+] ?\w))"
        r"([\w(][^\"{}]*?)\s*(?:,\s*\w+\s*=|\}|$)",
        r'has a bare formula; write "\1", in quotes',
    ),
    (r"(\d+)\s*\.\.+\s*(\d+)", r"has a range; list every value from \1 to \2, as in [0, 1, 2]"),
    (r"=\s*([-+]?\d+),(\d+)\s*(?:$|[,}])", r"has a decimal comma; write \1.\2"),
    (r"(?<![\d.])(\d+),(0\d+)", r"has a decimal comma; write \1.\2"),
    (r"\[.*\d,\d.*;|\[.*;.*\d,\d", "has decimal commas and semicolons; write it as in [1.2, 6]"),
    (r"\[[^]]*;", "has semicolons; part entries by commas, and give each row its brackets: [[1, 2], [3, 4]]"),
    (r"[;,]\s*$(?<!\],)(?<!\},)", "ends in a comma or semicolon; remove it"),
    (r"([\d.]+) */ *([\d.]+)", r'has a bare fraction; put it in quotes, as "\1/\2"'),
    (r"(?<![\w.])\.(\d+)", r"has a number that starts with a point; write 0.\1"),
    (r"(?<![\w.])(\d+)\.(?!\d)", r"has a number that ends in a point; write \1.0"),
    (r"(?<![\w.])(?<![eE][-+])0+(\d+)", r"has a number with a leading zero; write \1"),
    (r"\d *%", "has a percentage; write a plain number, such as 0.25"),
    (r"\b(True|TRUE|False|FALSE)\b", "has a capital letter in a truth value; write true or false"),
    (r"∞|\b(Inf|INF|[Ii]nfinity)\b", "spells infinity in another way; write inf"),
    (r"=\s*\(", "has round brackets; write a list in square ones, as in [1, 2]"),
    (r"\{[^}=]*:", "has a colon in a table; write it as in { a = -1, b = 1 }"),
    (r"\{[^}]*$", "breaks a { table } over lines; keep it on one"),
    (r"[\[,]\s*[-+\d.]+\s+[-+]?\d|\]\s*\[|\}\s*\{", "lacks a comma between entries; add it"),
    (r"^[^[{]*=\s*[-+\d.]+\s*(,|\s\d)", "has several values; put them in brackets, as in [1, 2]"),
    (r"=\s*$", "has no value; add one, or remove the line"),
    (
        r"=\s*(?!(?:true|false|inf|nan)\b)([^\W\d][^,}]*?)\s*(?:$|[,}])",
        r'has bare text; write "\1", in quotes',
    ),
    (r"=\s*\[\s*(?!(?:true|false|inf|nan)\b)([^\W\d]\w*)", r'has bare names; put each in quotes, as "\1"'),
    (r"\d\s*[*^×]\s*\d", "has arithmetic; write the number itself, such as 1.5e-3"),
    (r"=\s*[-+\d.]+\s*[^\W\d_eE]", "has words after a number; leave units out, or start a comment with #"),
    (r"^\s*[^\W\d][^=[\]]*$", "is neither key = value nor a [table]; start a comment with #"),
)

_CAUSES = (
    (r"Cannot overwrite|Duplicate|Cannot mutate|Cannot redefine", "sets a key for the second time; keep one"),
    (r"Cannot declare", "starts a table for the second time; merge the two"),
    (r"Unescaped|Invalid hex|Escaped character", "has a backslash in double quotes; use 'single quotes'"),
    (r"Illegal character '\\n'|Unterminated|Expected \"'\"|invalid character '\\n'", "lacks a closing quote"),
)


def hint_for(code: str, cause: str) -> str | None:
    """The fix for the line `code`, of which the parser said `cause`."""
    if not re.search(_HINTS[0][0], code):
        for pattern, hint in _CAUSES:
            if re.search(pattern, cause):
                return hint
    for pattern, hint in _HINTS:
        is_blind = len(code) > _LONGEST and "$" in pattern
        if not is_blind and (found := re.search(pattern, code[:_LONGEST])):
            return found.expand(hint)
    return "lacks a comma before it, or inside it; add it" if cause == "Unclosed array" else None


def decimal_comma_in_list(code: str) -> tuple[int, str] | None:
    """The position of a list such as `[1,2, 6]` and its fix. It is valid, but probably means `[1.2, 6]`."""
    for found in re.finditer(r"\[([-+\d\s,inf]*+)\]", code):
        entries = re.split(r",\s+", found[1].strip().rstrip(","))
        pairs = [entry for entry in entries if "," in entry]
        if len(entries) > 1 and pairs and all(re.fullmatch(r"[-+]?\d+,\d+", pair) for pair in pairs):
            pair = pairs[0]
            fixes = f"write {pair.replace(',', '.')} for one number, or {pair.replace(',', ', ')} for two"
            return found.start(1) + found[1].index(pair), f"may have a decimal comma; {fixes}"
    return None
