import pytest

from pilebook import Refusal
from schemas.settings.parsing import FromFile, check_settings
from tests.sites import site


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"pile": {"lenght_m": 5}}, "did you mean length_m"),
        (
            {"pile": {"diameter_mm": 0.5}},
            "Site A, Pile design, Pile diameter (mm): must be at least 100 (in the file: diameter_mm under [sites.pile])",
        ),
        ({"pile": {"length_m": "5.5"}}, "must be a number"),
        ({"pile": {"length_m": float("nan")}}, "length_m"),
        ({"pile": {"sleeve_length_m": 6}}, "longer than the pile"),
        ({"pile": {"sleeve_length_m": None}}, "sleeve_length_m"),
        ({"soil_class": "peat"}, "'clay', 'silt' or 'sand'"),
        ({"chainage": ["K12+200", "K12+000"]}, "higher chainage"),
        ({"chainage": ["12", "K12+000"]}, "K12+340"),
        ({"depth_datum": "platform"}, "platform_height_m"),
        ({"platform_height_m": 0.5}, "depth_datum"),
        ({"process": {"dwell_s": [60, 30]}}, "low end first"),
        ({"sampling": {"position_pct": 1}}, "at least 2"),
        ({"zones": [{"id": "Z", "pile": {"depth": 4}}]}, "depth"),
        ({"zones": [{"id": "Z"}, {"id": "z"}]}, "two zones"),
    ],
)
def test_a_bad_setting_is_named(changes, says):
    with pytest.raises(Refusal) as refusal:
        check_settings({"name": "Test", "sites": [site(**changes)]})
    assert says in refusal.value.text("en")
    assert refusal.value.text("zh").startswith("设置未保存")


def test_every_fault_is_listed_at_once():
    with pytest.raises(Refusal) as refusal:
        check_settings({"sites": [site(soil_class="peat", colour="red")]})
    assert refusal.value.text("en").count("\n- ") == 3


def test_settings_survive_their_own_dictionary():
    settings = check_settings({"name": "Test", "sites": [site(id=7, zones=[{"id": "Z", "soil_class": "sand"}])]})
    assert check_settings(settings.to_dict()) == settings
    assert settings.site("7").in_zone("Z").soil_class == "sand"


@pytest.mark.parametrize(
    ("changes", "says", "keys"),
    [
        (
            {"pile": {"diameter_mm": 0.5}},
            "工点 B，桩体设计，设计桩径（mm）：不得小于 100",
            "[sites.pile] 下的 diameter_mm",
        ),
        ({"pile": {"spacing_m": 0.4}}, "工点 B，桩体设计：桩体相互重叠：桩间距小于桩径", "[sites.pile] 下的 spacing_m"),
        ({"depth_datum": "platform"}, "工点 B：自工作面起算深度时须填写工作面高度", "[[sites]] 下的 platform_height_m"),
        (
            {"soil_class": "peat"},
            "工点 B，地基土类别：只能是 clay（黏性土）、silt（粉性土）、sand（砂土）",
            "[[sites]] 下的 soil_class",
        ),
        (
            {"zones": [{"id": "Z", "pile": {"diameter_mm": 1}}]},
            "工点 B，分区 Z，桩体设计，设计桩径（mm）：不得小于 100",
            "[[sites.zones]] 下的 pile.diameter_mm",
        ),
        (
            {"lots": [{"id": "L1", "chainage": ["x", "K12+010"]}]},
            "工点 B，检验批 L1，起止里程第 1 项：请按 K12+340 的格式填写",
            "[[sites.lots]] 下的 chainage",
        ),
    ],
)
def test_a_fault_is_in_a_sites_words_and_only_a_file_gets_its_keys(changes, says, keys):
    raw = {"name": "Test", "sites": [site(), site(id="B", **changes)]}
    for given, line in ((raw, says), (FromFile(raw), f"{says}（文件中写作 {keys}）")):
        with pytest.raises(Refusal) as refusal:
            check_settings(given)
        assert refusal.value.text.zh.split("\n- ")[1:] == [line]
        assert ("in the file" in refusal.value.on_page.en) == (given is not raw)
