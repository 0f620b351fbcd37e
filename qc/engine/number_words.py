"""Numbers as a rule's sentences spell them, so that a sentence can be built from its limit."""

from fractions import Fraction

from schemas.wording.text import Text

_COUNTS = {3: Text("three", "三"), 4: Text("four", "四"), 5: Text("five", "五"), 6: Text("six", "六")}
_SHARES = {Fraction(1, 3): Text("a third", "三分之一"), Fraction(1, 4): Text("a quarter", "1/4")}


def count_in_words(count: int) -> Text:
    """A small count in words, and any other in digits.

    >>> count_in_words(4).en, count_in_words(40).en
    ('four', '40')
    """
    return _COUNTS.get(count, Text(str(count), str(count)))


def count_in_english_words(count: int) -> Text:
    """A small count in words in English, and in digits in Chinese."""
    return Text(count_in_words(count).en, str(count))


def share_in_words(share: Fraction) -> Text:
    """A common fraction in words, and any other in digits.

    >>> share_in_words(Fraction(1, 4)).en, share_in_words(Fraction(2, 7)).en
    ('a quarter', '2/7')
    """
    return _SHARES.get(share, Text(str(share), str(share)))
