"""Reading the app's forms from a page and sending them, as a browser would."""

import html
import io
import re
from dataclasses import dataclass

HERE = "http://127.0.0.1:8123"
FISH = "lake,date,species,length,size\nBlue,2021-05-01,LMB,300,12\nBlue,2021-05-01,LMB,400,16\n"


def two_lakes(header="Lake_ID"):
    """Lakes of one name differ in a column, which leaves a question that cautions estimates."""
    rows = [f"Mud,{n % 2 + 11}-301,2021-05-0{n % 2 + 1},LMB,{250 + 5 * n}" for n in range(40)]
    return "\n".join([f"lake,{header},date,species,length_mm", *rows])


def upload(client, name, text=FISH, **form):
    return client.post("/files", data={"files": (io.BytesIO(text.encode()), name), **form})


def field(page, name):
    return html.unescape(re.search(f'name="{name}" value="([^"]*)"', page.text)[1])


def words(page):
    """What a reader sees."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.text)).split())


@dataclass
class QuestionForm:
    action: str
    hidden: dict[str, str]
    meanings: list[str]
    choices: list[str]  # the addresses of its lists of columns or fields

    def send(self, client, meaning, value="", **more):
        number = self.meanings.index(meaning) + 1
        return client.post(self.action, data=self.hidden | {"option": number, f"value{number}": value} | more)


def question_forms(page):
    return [_form(text) for text in re.findall('<form class="question.*?</form>', page.text, re.S)]


def _form(text):
    def every(pattern):
        return [html.unescape(found) for found in re.findall(pattern, text)]

    names = every('type="hidden" name="([^"]*)"')
    values = every('type="hidden" name="[^"]*" value="([^"]*)"')
    return QuestionForm(
        action=every('action="([^"]*)"')[0],
        hidden=dict(zip(names, values, strict=True)),
        meanings=every('type="radio"[^>]*> (.*?)</label>'),
        choices=every('data-choices="([^"]*)"'),
    )
