"""What a person does in the browser."""

from playwright.sync_api import expect


def address(job, page, more=""):
    return f"/{'' if page == 'overview' else page}?lang=en&project={job.folder.name}{more}"


def settled(page):
    expect(page.locator("[data-testid=stMain] .pb h1")).to_be_visible()
    page.wait_for_timeout(250)
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()


def shown(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)
    settled(page)


def visit(page, address):
    page.goto(address)
    settled(page)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).first.click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()
    settled(page)


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label).first.fill(value)


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def drop(page, *uploads):
    files = [{"name": file.name, "mimeType": "application/octet-stream", "buffer": file.content} for file in uploads]
    page.locator("input[type=file]").first.set_input_files(files)


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()
