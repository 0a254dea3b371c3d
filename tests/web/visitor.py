"""What a visitor does on the web page."""

import io
import re
import tomllib

import pandas as pd
from playwright.sync_api import expect


class Visitor:
    def __init__(self, page, address, weather_url):
        self.page = page
        self._address = address
        self._weather_url = weather_url

    def settle(self):
        self.page.wait_for_timeout(300)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        assert self.page.get_by_test_id("stException").count() == 0

    def sees(self, words):
        expect(self.page.get_by_text(words).first).to_be_visible()
        self.settle()

    def is_told(self, words):
        """The whole message."""
        alert = self.page.get_by_test_id("stAlert").filter(has_text=words).first
        expect(alert).to_be_visible()
        self.settle()
        return alert

    def open(self, path="", words="Fetch the weather"):
        self.page.goto(f"{self._address}/{path}")
        self.sees(words)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).first

    def press(self, name, words=None):
        self.button(name).click()
        self.sees(words) if words else self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def fill(self, values):
        for label, value in values.items():
            self.field(label).fill(str(value))
            expect(self.field(label)).to_have_value(str(value))
            self.field(label).blur()
        self.settle()

    def tick(self, words):
        self.page.get_by_text(words, exact=True).first.click()
        self.settle()

    def choose(self, question, option):
        box = self.page.locator("[data-testid=stSelectbox], [data-testid=stMultiSelect]").filter(has_text=question)
        box.locator("input").click()
        self.page.get_by_role("option", name=option).first.click()
        self.page.keyboard.press("Escape")
        self.settle()

    def paste(self, rows):
        """Into the step's last table, as from a spreadsheet."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        text = "\n".join("\t".join(map(str, row)) for row in rows)
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.locator(".dvn-scroller").last.click(position={"x": 70, "y": 52})
        self.settle()
        self.page.keyboard.press("Control+V")
        self.page.wait_for_timeout(500)
        self.settle()

    def upload(self, label, files):
        box = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        contents = {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
        box.locator("input[type=file]").set_input_files(
            [{"name": name, "mimeType": "text/plain", "buffer": content} for name, content in contents.items()]
        )
        self.page.wait_for_timeout(700)
        self.settle()

    def open_project(self, files):
        self.page.get_by_text("Open a saved project").click()
        self.upload("A saved project", files)

    def fetch_weather(self, latitude, longitude):
        self.sees(f"sends the position to {self._weather_url}.")
        self.fill({"Latitude": latitude, "Longitude": longitude})
        self.press("Fetch the weather")

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return started.value.path().read_bytes()

    def table(self, name):
        return pd.read_csv(io.BytesIO(self.download(name)))

    def scenario(self):
        return tomllib.loads(self.download("scenario.toml").decode())

    def find_the_system(self):
        """The decision."""
        self.button("Find the system").click()
        return self.is_told(re.compile("^Buy ")).inner_text()

    def gap_below(self, label, alert):
        """In pixels, from a field to a message."""
        return alert.bounding_box()["y"] - self.field(label).bounding_box()["y"]
