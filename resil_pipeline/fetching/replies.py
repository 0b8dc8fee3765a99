"""A web address's whole answer: all of its pages, and no error in the guise of data."""

import json
import re
from pathlib import Path
from typing import Any

import httpx

from resil_pipeline.errors import Refusal
from resil_pipeline.fetching.limits import Limits
from resil_pipeline.fetching.web import Site
from resil_pipeline.home.secrets import Secrets
from resil_pipeline.home.storm_settings import Fetch

Reply = dict[str, Any]
_PROLOGUE = rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*"
_WEB_PAGE = re.compile(_PROLOGUE + rb"<(!doctype\s+html|html|head|body|title|h1)\b", re.I | re.S)
_XML_ERROR = re.compile(_PROLOGUE + rb"<(\w+:)?(errors?|\w*ExceptionReport)\b", re.I | re.S)
_JSON = re.compile(rb"(?:\xef\xbb\xbf)?\s*(\{|\[\s*[\[{\]])")
_JSON_NAMES = (".json", ".geojson")
_CHECK = "Check its url and headers in resil.toml."


def download(fetch: Fetch, secrets: Secrets, target: Path) -> None:
    address = secrets.fill_address(fetch.url or "")
    if not re.match(r"https?://[^/]", address, re.IGNORECASE):
        raise Refusal("Its url must begin with https:// or http://.")
    url = httpx.URL(address)
    headers = {name: secrets.fill_header(value) for name, value in fetch.headers.items()}
    with httpx.Client() as client:
        site = Site(client, headers, Limits(fetch))
        body = site.get(url)
        reply = _checked(body, fetch.name)
        if _has_more(reply):
            body = json.dumps(_all_pages(site, url, reply), ensure_ascii=False).encode()
    target.write_bytes(body)


def _checked(body: bytes, name: str) -> Reply:
    """The reply, if it is a JSON object. Refuses one that is not the data."""
    if not body.strip():
        raise Refusal(f"The server sent nothing. {_CHECK}")
    is_page = _WEB_PAGE.match(body[:4096]) and not name.lower().endswith((".xls", ".html", ".htm"))
    if is_page or _XML_ERROR.match(body[:4096]):
        raise Refusal(f"The server sent a web page or an error, and not the data. {_CHECK}")
    if not (_JSON.match(body) or name.lower().endswith(_JSON_NAMES)):
        return {}
    try:
        reply = _first_value(body)
    except ValueError:
        raise Refusal(f"The server's answer is not JSON, or is cut short. {_CHECK}") from None
    if not isinstance(reply, dict):
        return {}
    has_failed = reply.get("success") is False or reply.get("status") in ("error", "fail")
    if error := reply.get("error") or reply.get("errors") or has_failed:
        said = error if isinstance(error, dict | list | str) else reply.get("message", "no cause")
        raise Refusal(f"The server reports an error: {said}. {_CHECK}")
    return reply


def _first_value(body: bytes) -> object:
    """The one value of JSON, or the first of JSON lines, which must all be whole."""
    text = body.decode(json.detect_encoding(body), errors="replace")
    try:
        return json.loads(text)
    except ValueError:
        first, *_ = (json.loads(line) for line in text.strip().split("\n") if line.strip())
        return first


def _has_more(reply: Reply) -> bool:
    """ArcGIS says so at the top of its own JSON, and under `properties` in GeoJSON."""
    places = (reply, reply.get("properties"))
    return any(isinstance(each, dict) and each.get("exceededTransferLimit") for each in places)


def _all_pages(site: Site, url: httpx.URL, reply: Reply) -> Reply:
    """Pages fit together only in a fixed order, so without one the first is asked for again."""
    given = {key.lower(): value for key, value in url.params.items()}
    if not given.get("orderbyfields"):
        url = url.copy_set_param("orderByFields", _id_field(site, url, reply))
        reply = _page(site, url)
    first, features = reply, list(reply["features"])
    while _has_more(reply):
        offset = int(given.get("resultoffset") or 0) + len(features)
        before, reply = reply, _page(site, url.copy_set_param("resultOffset", offset))
        if reply["features"] == before["features"] or (_has_more(reply) and not reply["features"]):
            raise Refusal(
                "The server has more rows than it sends at once, and does not page. Narrow the "
                "`where` in its url, with a [[fetch]] for each part."
            )
        features += reply["features"]
    for place in (first, first.get("properties") or {}):
        place.pop("exceededTransferLimit", None)
    return first | {"features": features}


def _page(site: Site, url: httpx.URL) -> Reply:
    reply = _checked(site.get(url), "page.json")
    if not isinstance(reply.get("features"), list):
        raise Refusal(f"One page of the server's answer has no features. {_CHECK}")
    return reply


def _id_field(site: Site, url: httpx.URL, reply: Reply) -> str:
    """GeoJSON does not name the layer's id, but the same query in ArcGIS's own JSON does."""
    if reply.get("type") == "FeatureCollection":
        reply = _page(site, url.copy_set_param("f", "json"))
    fields = reply.get("fields") or ()
    ids = (field["name"] for field in fields if field.get("type") == "esriFieldTypeOID")
    return str(reply.get("objectIdFieldName") or next(ids, "OBJECTID"))
