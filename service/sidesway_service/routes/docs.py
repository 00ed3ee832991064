"""The OpenAPI file, and a page that shows it with no help from another host."""

import json
from importlib.resources import files

from flask import Blueprint, Response, current_app, request

from sidesway_service.path_prefix import page_root

api = Blueprint(
    "docs",
    __name__,
    static_folder=str(files("flask_openapi_swagger") / "templates" / "swagger"),
    static_url_path="/docs/assets",
)

# The page that comes with Swagger UI asks validator.swagger.io for a badge.
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>Sidesway API</title>
<link rel="icon" href="{root}/docs/assets/images/swagger.svg">
<link rel="stylesheet" href="{root}/docs/assets/css/swagger-ui.css">
<div id="api"></div>
<script src="{root}/docs/assets/js/swagger-ui-bundle.js"></script>
<script>
  const home = new URL("{root}/", location).href;
  /* Behind a proxy that does not name its prefix, the file has no `servers` to say where the routes are. */
  function requestInterceptor(request) {
    const url = new URL(request.url, location).href;
    return Object.assign(request, {url: url.startsWith(home) ? url : url.replace(`${location.origin}/`, home)});
  }
  SwaggerUIBundle({url: `${home}openapi.json`, dom_id: "#api", validatorUrl: null, requestInterceptor});
</script>
</html>
"""


@api.get("/docs", strict_slashes=False)
def get_page() -> str:
    return _PAGE.replace("{root}", page_root())


@api.get("/openapi.json")
def get_openapi() -> Response:
    description = current_app.extensions["openapi"]
    if request.script_root:
        description = json.dumps(json.loads(description) | {"servers": [{"url": request.script_root}]}, indent=1)
    return Response(description, mimetype="application/json")
