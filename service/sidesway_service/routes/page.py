"""The web page. It is one document at every address; its scripts draw the rest from the public API."""

from flask import Blueprint, Response

from sidesway_service import web
from sidesway_service.path_prefix import page_root

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_TAGS = {"css": '<link rel="stylesheet" href="{}">', "js": '<script defer src="{}"></script>'}

api = Blueprint("page", __name__, static_folder=web.FOLDER, static_url_path="/static")


@api.get("/")
@api.get("/editor")
@api.get("/jobs")
@api.get("/jobs/<id>")
def get_page(id: str = "") -> str:
    root, page = page_root(), (web.FOLDER / "index.html").read_text(encoding="utf-8")
    tags = (_TAGS[name.rpartition(".")[2]].format(f"{root}/static/{name}") for name in (*web.SHARED, *web.PAGE))
    return page.replace("{root}", root).replace("<!-- files -->", "\n".join(tags))


@api.after_request
def _with_policy(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    return response
