"""The Flask application."""

from flask import Flask

from sidesway_service.access import guard
from sidesway_service.checkers.forwarding import forward_if_costly
from sidesway_service.observing import observe_requests
from sidesway_service.openapi import describe, routed_app
from sidesway_service.path_prefix import serve_under_prefix
from sidesway_service.problems import handle_errors
from sidesway_service.routes import docs, page
from sidesway_spec import limits
from sidesway_worker.dispatch import Dispatcher
from sidesway_worker.settings import Settings


def create_app(settings: Settings) -> Flask:
    app = routed_app()
    app.register_blueprint(docs.api)
    app.register_blueprint(page.api)
    app.config.update(MAX_CONTENT_LENGTH=settings.max_body_bytes, MAX_FORM_PARTS=limits.MOTIONS)
    app.extensions.update(dispatcher=Dispatcher(settings), openapi=describe(app))
    observe_requests(app)
    guard(app, settings.projects_by_key())
    app.before_request(forward_if_costly)
    handle_errors(app)
    serve_under_prefix(app, settings.path_prefix)
    return app
