"""Writes papers.md, in which each paper's figures stand beside Pilebook's.

python -m scripts.docs.papers
"""

from functools import cache
from typing import Any

from pilebook import calculate
from pilebook.examples import DEFECTS, RIGID
from scripts.docs.markdown import ROOT

PAGE = ROOT / "docs/explanations/papers.md"

# Liu and Zheng's tables 3 to 5: spacing, length, cap; Quk; modified weight and its depth; modified density; Fs1, Fs2, Fs3.
SCHEMES = {
    1: (1.2, 18.0, 0, 429.8, 0.935, 6, 0.937, 1.694, 0.862, 0.767),
    2: (1.2, 19.5, 0, 741.4, 0.935, 6, 0.937, 1.694, 0.886, 0.767),
    3: (1.2, 25.0, 0, 1294.3, 0.935, 6, 0.937, 1.694, 0.886, 0.767),
    4: (2.4, 18.0, 1.2, 429.8, 0.785, 18, 0.716, 1.694, 0.646, 1.460),
    5: (2.4, 19.5, 1.2, 741.4, 1.090, 18, 1.190, 1.694, 0.647, 1.460),
    6: (2.4, 25.0, 1.2, 1294.3, 1.603, 18, 1.733, 1.694, 0.647, 1.460),
    7: (3.0, 25.0, 1.5, 1294.3, 1.239, 18, 1.576, 1.694, 0.603, 1.405),
    8: (3.0, 19.5, 1.5, 2466.2, 1.560, 6, 1.576, 1.694, 0.603, 1.405),
    9: (3.0, 25.0, 0, 1294.3, 0.559, 6, 0.579, 1.694, 0.603, 0.536),
}


@cache
def scheme(number: int) -> dict[str, Any]:
    spacing, length, cap = SCHEMES[number][:3]
    bell = {"bell_diameter_m": 1.0, "bell_length_m": 0.5} if number == 8 else {}
    return calculate(
        RIGID | {"pile": {"diameter_m": 0.4, "spacing_m": spacing, "length_m": length, "cap_m": cap, **bell}}
    )


def _table(*rows: tuple[object, ...]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def _beside(ours: float, printed: float) -> str:
    """A miss of more than 5% is in bold."""
    text = f"{ours:.3f} ({ours / printed - 1:+.1%})"
    return f"**{text}**" if abs(ours / printed - 1) > 0.05 else text


def _shear() -> list[str]:
    given = {"method": "shear_strength", "stone_friction_deg": 40, "soil_friction_deg": 0, "soil_cohesion_kpa": 10}
    factors = (calculate(given | {"replacement_ratio": m})["priebe"]["improvement_factor"] for m in (0.087, 0.175))
    return [
        "## Composite shear strength",
        "The paper, on the Hong Kong boundary crossing's island, prints one result: an improvement factor of 1.6, for replacement ratios of "
        "8.7% and 17.5%. It does not give the stone's friction angle. At 40°, Pilebook has {:.2f} and {:.2f}, which lie on either side. "
        "Its equation 9 is misprinted: the active coefficient is tan²(45° − φp/2), of the stone.".format(*factors),
    ]


def _rigid() -> list[str]:
    weights, others = [], []
    for number, (_, _, _, quk, fs, depth, density, *compared) in SCHEMES.items():
        found = scheme(number)
        text, whole = (found["methods"][name] for name in ("modified_weight", "whole_width"))
        weights.append(
            (
                number,
                quk,
                f"{found['quk_kn']:.1f}",
                f"{fs:.3f}",
                _beside(text["fs"], fs),
                _beside(whole["fs"], fs),
                f"{depth}, {-text['lowest_m']:.1f}, {-whole['lowest_m']:.1f}",
            )
        )
        names = ("modified_density", "composite_shear", "sand_pile", "reduced_load")
        pairs = zip(names, (density, *compared), strict=True)
        others.append(
            (number, *(f"{printed:.3f} / {_beside(found['methods'][name]['fs'], printed)}" for name, printed in pairs))
        )
    return [
        "## Rigid piles",
        f"Liu and Zheng (2019), tables 3 to 5. For schemes 7 and 8 they have 1025.1 kN on a pile and 61.5 kPa between the caps; Pilebook has "
        f"{scheme(7)['pile_load_kn']:.1f} and {scheme(7)['soil_load_kpa']:.1f}.",
        _table(
            (
                "Scheme",
                "Quk, paper",
                "Quk",
                "Fs, paper",
                "Fs, as the text reads",
                "Fs, whole width",
                "Depth of slip: paper, text, whole width",
            ),
            *weights,
        ),
        "**Schemes 1 to 3 miss by the text's method.** The text corrects the weights one way on the embankment's side of the circle's centre, and "
        "another beyond it. An ordinary slope program has fixed zones, so it would apply the first across the whole treated width. Doing that "
        "brings all nine schemes close, with nothing tuned. It matters for close piles because their friction takes most of the soil's weight: on one "
        "side only, that is a large moment against the slip, and on both sides it cancels. This is an inference, since the paper does not say what it ran.",
        "The comparison methods, each as the paper's figure and then Pilebook's:",
        _table(("Scheme", "Modified density", "Composite shear", "Sand pile", "Reduced load"), *others),
        "Modified density is worked as the text reads, and misses for the same reason. Composite shear finds the fill's own slip, as in the paper, but lower; "
        "the sand pile method is higher throughout. No cause was found for either. The four collapsed sections of table 1 cannot be checked, as their soils are not given.",
    ]


def _defects() -> list[str]:
    found = calculate(DEFECTS)
    total, stability = found["total"], found["stability"]

    def spread(when: str, model: str) -> str:
        each = stability[when][model]
        return f"{each['mean']:.2f} ({each['p05']:.2f} to {each['p95']:.2f})"

    return [
        "## Defective piles",
        "Zhang, Wang, Liu and Du (2013), as in [defects.toml](../../examples/defects.toml). A range is the middle 90% of 1,000 arrangements.",
        _table(
            ("Quantity", "Paper", "Pilebook"),
            (
                "Replacement ratio; wall thickness (m)",
                "0.157; 0.189",
                f"{found['replacement_ratio']:.3f}; {found['wall_thickness_m']:.3f}",
            ),
            (
                "Defective piles, of 114",
                "63, though its zones add up to 62",
                f"{total['defective']}: {total['rate']:.1%} ({total['low']:.1%} to {total['high']:.1%})",
            ),
            ("Fs, walls that shear", "1.252", f"**{spread('before', 'shear')}**"),
            ("The same, with anti-slide piles", "1.368", f"**{spread('after', 'shear')}**"),
            ("Fs, piles that bend", "", spread("before", "bending")),
            ("The same, with anti-slide piles", "", spread("after", "bending")),
            (
                "Fs of shallow slips: ordinary, Bishop",
                "",
                "{fs:.2f}, {bishop_fs:.2f}".format(**stability["fill_alone"]),
            ),
            ("Reinforce?", "Yes", "Yes" if stability["before"]["verdict"] == "reinforce" else "No"),
        ),
        "**Neither factor is reproduced.** The paper's come from finite elements, in which thin walls bend and the soil flows around them, and they lie "
        "between Pilebook's two bounds. Its gain of 0.116 from the anti-slide piles is also larger than Pilebook's, since here they are limited by bending. "
        "The fill's own slope is below 1.25 whatever is done to the ground, which the paper does not report. [Strength reduction](methods.md#beside-the-paper) narrows the gap and explains it.",
        "The paper's drawings were not available, so the zones' offsets and 2 m of treatment beyond the toe are assumed. So is a sound "
        "pile's bending moment of 16 kN·m. It prints the anti-slide pile's cracking moment as 104 kN·m and its ultimate as 63; they are taken to be swapped.",
    ]


def page() -> str:
    notice = "<!-- Written by python -m scripts.docs.papers. Change the code, then run it again. -->"
    lead = "Each figure here is worked out by [the related methods](methods.md). A miss of more than 5% is in bold."
    return (
        "\n\n".join([notice, "# The papers' figures beside Pilebook's", lead, *_shear(), *_rigid(), *_defects()]) + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
