"""A sweep as one HTML file that works offline, with a slider for each key.

The user's words reach the page as JSON only, and its script shows them as text only. A content security
policy forbids every other script, and every request.
"""

import base64
import hashlib
from importlib.resources import files
from string import Template

from ..._output.strict_json import dumps
from ..record import SweepRecord
from .frames import page_data


def page_text(sweep: SweepRecord) -> str:
    skeleton, script = ((files(__name__) / name).read_text("utf-8") for name in ("page.html", "page.js"))
    data = "".join(line.strip() for line in dumps(page_data(sweep)).splitlines())
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Template(skeleton).substitute(data=data.replace("<", "\\u003c"), script=script, digest=digest)
