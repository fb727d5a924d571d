"""Results as JUnit XML, for CI systems."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Case:
    name: str
    failure: str | None = None
    error: str | None = None
    seconds: float = 0
    skipped: str | None = None


def junit_text(suite_name: str, cases: list[Case]) -> str:
    counts = {
        "tests": str(len(cases)),
        "failures": str(sum(case.failure is not None for case in cases)),
        "errors": str(sum(case.error is not None for case in cases)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }
    root = ElementTree.Element("testsuites", counts)
    skipped = str(sum(case.skipped is not None for case in cases))  # Jenkins forbids it above.
    suite = ElementTree.SubElement(root, "testsuite", counts, name=suite_name, skipped=skipped)
    for case in cases:
        keys = {"classname": suite_name, "name": case.name, "time": f"{case.seconds:.3f}"}
        element = ElementTree.SubElement(suite, "testcase", keys)
        outcomes = {"failure": case.failure, "error": case.error, "skipped": case.skipped}
        for tag, text in outcomes.items():
            if text is not None:
                ElementTree.SubElement(element, tag, message=text.partition("\n")[0]).text = text
    ElementTree.indent(root)
    text = _NOT_XML.sub("?", ElementTree.tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'
