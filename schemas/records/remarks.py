"""Sorts what a crew writes under 备注 into routine, trouble, and anything else."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

RemarkSort = Literal["routine", "trouble", "other"]

GROUND = "孤石|块石|漂石|障碍物?|暗[浜塘]|溶洞|流砂"
"""What is trouble in a remark, and only a description in a column about the ground."""
_TROUBLE_WORDS = (
    # Whole words come before the single characters that they begin with, so that a denial takes all of a word.
    "断[桩裂管电]|折断|缩[颈径孔]|颈缩|夹[泥层]|[塌坍][孔陷塌]|[串窜]孔|空洞|短桩|[废斜]桩|[报作]废|倾斜|偏[斜位移心]|跑位|隆起|[开破撕]裂|裂缝|松散|缺陷",
    "堵[管塞料孔住]|卡[管料住死钻]|抱管|拒[沉锤]|掉[管靴]|漏[料振打放装]|[涌冒进][水泥砂浆]|翻浆|故障|停电|跳闸|中途停|事故|受阻|(?<![机架])移位",
    "破损|损坏|脱落|上浮|带[出起上]|回带|扭曲|褶皱|变形|遇.{0,2}硬|" + GROUND,
    "(?<![判间不诊横纵])断(?![面续])|破(?![碎桩])|[堵塌坍歪裂坏烂忘漏]|缺(?![省勤])|卡(?!车)|缩了|偏了|[偏过太][短浅少低快大小细]|(?<![偏误])差 ?[0-9半一]|质量差|偏 ?[0-9]|时间短|[管度]快|跟管|遇.{0,2}(?:石|管线)|下沉了|地面下沉|[短浅少细松]了",
    "不(?:合格|顺|正常|符|足|够|到位|密实|达标|满足|畅|出料|下料|稳|垂直|直|良|行|好|连续|完整|均)|[沉打压上下拔提振张放灌出]不[下动到进出起去来开上了实]",
    "无法|无(?:套筒|格栅|筋箍)|困难|[只仅][打沉有到]|欠[灌料深]|少[料灌打沉振]|超[标差限]|异常|异响|问题|失败|返工|疑似|怀疑|可疑",
    "(?<!设计)(?<!要求)[重复]打|[需须待应]要?(?:处理|查|核|复[检测]|补|整改)|^有$|(?<![0-9] )(?<![0-9])[×✗✘]",
    r"\b(?:block(?:ed|ages?)|clog\w*|jam(?:med)?|stuck|broke\w*|break(?:age|down)|neck(?:ed|ing)|collapse\w*|obstruct\w*|boulders?|refus\w*)\b",
    r"\b(?:torn|damage\w*|fault\w*|fail\w*|defect\w*|abandon\w*|abort\w*|suspect\w*|abnormal\w*|anomal\w*|problems?|issues?|trouble|short|heave\w*|lost)\b",
    r"\b(?:re-?dri\w+|power (?:cut|loss)|unable|could not|cannot|missing|ng|not (?:ok|good|normal|reach\w*|placed|installed|complete\w*))\b",
)
_TROUBLE = "|".join(_TROUBLE_WORDS)
_DENIED = re.compile(
    rf"(?<![有并绝])(?:无|未|没有?|不存在|不(?=[超堵])|\bno |\bwithout )(?:见|发现|出现|发生)?(?:任何|明显|其[他它]|质量)?(?:{_TROUBLE})"
    rf"(?:(?:[、及和或与等]| or )?(?:{_TROUBLE}))*等?(?:现象|情况)?|(?:有无|存在|施工)?(?:{_TROUBLE})(?:情况|现象)? ?: ?(?:无|否|none)(?!\w)"
)
_NOT_DONE = re.compile("[未没](?!下?雨)")
"""Once the denials of trouble are gone, whatever else was not done is trouble."""
_ROUTINE = re.compile(
    "(?:施工|成桩|沉管|拔管|过程|情况|设备|运[行转]|质量|自检|一切|均|已)*(?:正常|良好|顺利|合格|完成|完好|(?:符合|满足)(?:设计|规范)?(?:要求)?)|[无好]|"
    r"\b(?:all |pile )?(?:ok|okay|normal|good|fine|none|nil|n/?a|done|completed?|pass(?:ed)?|as designed|no remarks?)\b|[√✓✔]"
)


@lru_cache(maxsize=4096)
def remark_sort(remark: str) -> RemarkSort:
    """Trouble if it names any that it does not deny; routine if it says nothing else than that all went well.

    >>> remark_sort("堵管，疑似断桩"), remark_sort("正常，无堵管现象"), remark_sort("夜班")
    ('trouble', 'routine', 'other')
    """
    text = _DENIED.sub(" ", " ".join(unicodedata.normalize("NFKC", remark).lower().split()))
    if re.search(_TROUBLE, text.strip()) or _NOT_DONE.search(text):
        return "trouble"
    return "other" if re.search(r"[\w?×✗✘]", _ROUTINE.sub("", text)) else "routine"
