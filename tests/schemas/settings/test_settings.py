import pytest

from pilebook import Refusal
from schemas.settings.parsing import check_settings
from tests.sites import site


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"pile": {"lenght_m": 5}}, "did you mean length_m"),
        ({"pile": {"diameter_mm": 0.5}}, "Pile diameter (sites[1].pile.diameter_mm): must be at least 100"),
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
