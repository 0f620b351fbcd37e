"""Materials used and delivered, from a site's own ledger to the page."""

import re

from pilebook import Upload
from tests.sites import log, site


def test_stone_by_weight_is_compared_once_it_has_a_density_and_an_excess_is_red(job, screen):
    job.put(log(), log("P2"))
    job.project.import_files(Upload("台账.csv", "批号,材料名称,进场日期,数量,单位\nS1,碎石,2026-03-01,3,吨\n".encode()))

    def alerts():
        screen.visit("quantities", lang="zh")
        return "".join(re.findall('role="alert".*?</div>', screen.markup))

    assert "碎石" not in alerts() and "无法比较S1 按吨进场" in screen.text
    job.project.configure({"name": "Test", "sites": [site(stone_density_t_m3=1.5)]})
    assert "碎石用量比登记的进场量至少多 0.86 m³" in alerts()
