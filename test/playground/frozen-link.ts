/** A link of format 1, packed by Python's zlib. Every later release must open it: never change it. */
export const FROZEN_LINK =
  "#v1.eJyrVsrNT0nNUbJSUDq3ScFWwSgmzyXOQM9UoRLI0T23SasyJq9Sw0ATyDOMySsBUgYKenogtpKOglJuaklGfgpIc0ZiCUiguCS1oBjINzMwqAUA2AcaDw";
export const FROZEN_SCENE = { model: "β = 2\nD^0.5 y = -β*y\ny(0) = 1\nt = 0 .. 1\n", method: "hat", steps: 600 };
