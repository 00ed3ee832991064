// The service's paths as the browser knows them, which is under a prefix behind some proxies.
"use strict";

(() => {
  const prefix = new URL("..", document.currentScript.src).pathname.slice(0, -1);

  /** The API's links have the prefix already, if the service knows of it. */
  Sidesway.address = (path) => (path.startsWith(`${prefix}/v1/`) ? path : prefix + path);

  /** This page's path, without the prefix. */
  Sidesway.ownPath = () => (`${location.pathname}/`.startsWith(`${prefix}/`) ? location.pathname.slice(prefix.length) : location.pathname);
})();
