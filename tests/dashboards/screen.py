"""What a person does on the pages, without a browser. The steps are those of `steps`, at a tenth of the cost."""

import html
import re
from urllib.parse import parse_qsl, urlsplit

from streamlit.runtime.state.common import TESTING_KEY


def _words(markup):
    return " ".join(html.unescape(re.sub("(?s)<script>.*?</script>|<[^>]*>", "", markup)).split())


class Screen:
    """One visitor to one project. `app` is the AppTest of the page that is open. No step may end in a fault."""

    def __init__(self, draw, place):
        self._draw, self._place, self.app = draw, place, None
        self._expanded, self.downloads, self.file_names = [], {}, {}

    def visit(self, name, query="", lang="en"):
        """Opens a page afresh. `query` is the rest of its address."""
        self._expanded = []
        self.app = self._draw(self._place, name, {"lang": lang} | dict(parse_qsl(query)))
        self._check()

    def follow(self, words):
        """Follows the first link that has these words."""
        links = re.findall(r'<a href="([^"]*)"[^>]*>(.*?)</a>', self.markup)
        found = [urlsplit(html.unescape(url)) for url, inside in links if words in _words(inside)]
        assert found, f"no link says {words}"
        self.visit(found[0].path.strip("/.") or "overview", found[0].query)

    def _check(self):
        assert not self.app.exception
        assert not re.search("could not be finished|未能完整显示", self.markup)

    def redraw(self):
        """Runs the page again, as any click does."""
        for key in self._expanded:
            self.app.session_state[key] = True
        self.app.run()
        self._check()

    @property
    def markup(self):
        """The page's HTML, without the sidebar."""
        return "\n".join(each.proto.body for each in self.app.main.get("html"))

    @property
    def text(self):
        """What the page says, with the label and the hint of each box."""
        protos = [each.proto for each in self.app.main]
        labels = [getattr(proto, name, "") for proto in protos for name in ("label", "placeholder")]
        return " ".join([_words(self.markup), *filter(None, labels)])

    @property
    def rows(self):
        """The text of each row in the bodies of the page's tables."""
        bodies = "".join(re.findall("<tbody>.*?</tbody>", self.markup, re.DOTALL))
        return [_words(row) for row in re.findall("<tr>.*?</tr>", bodies, re.DOTALL)]

    @property
    def charts(self):
        return len(self.app.main.get("plotly_chart"))

    def shown(self, text):
        assert text in self.text

    def box(self, label, *sorts):
        """The first widget of these sorts with this very label, or else with a label that contains it."""
        boxes = [each for each in self.app.main if each.type in sorts and label.lower() in each.label.lower()]
        assert boxes, f"nothing is labelled {label}"
        return next((each for each in boxes if each.label.removesuffix(" \\*") == label), boxes[0])

    def _set(self, box, value):
        box.set_value(value)
        if not box.proto.form_id:
            self.redraw()

    def fill(self, values):
        for label, value in values.items():
            box = self.box(label, "text_input", "text_area", "number_input")
            self._set(box, float(value) if box.type == "number_input" else str(value))

    def choose(self, label, option):
        box = self.box(label, "selectbox", "radio")
        assert option in box.options
        # A browser sends an option's words. AppTest expects its value, and would put that into words again.
        self.app.session_state[TESTING_KEY][box.id] = str
        self._set(box, option)

    def tick(self, label):
        self._set(self.box(label, "checkbox", "toggle"), True)

    def expand(self, label):
        """Opens an expander whose contents are drawn only once it is open."""
        self._expanded.append(self.box(label, "expander").key)
        self.redraw()

    def tab(self, name):
        """Goes to a part of the page, by its name in the address."""
        self._set(self.app.main.get("button_group")[0], name)

    def drop(self, *uploads):
        files = [(file.name, file.content, "application/octet-stream") for file in uploads]
        self._set(self.app.main.file_uploader[0], files)

    def press(self, name):
        self.box(name, "button").click()
        self.redraw()

    def downloaded(self, name):
        """The file of a download button. Like a server, it makes the file only now, after the page has ended."""
        button = self.box(name, "download_button")
        assert not button.disabled
        content = self.downloads[button.key]
        return content() if callable(content) else content

    def confirm(self):
        """Ticks the box of an English form's question, and saves."""
        self.tick("I have checked it")
        self.press("Save")
