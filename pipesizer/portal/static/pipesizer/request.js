// Asking the server for JSON. Where none comes, the answer is a `message` that says why.

// From the cookie, since signing in again in another tab replaces the token that the page came with.
const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";

function causeOf(response) {
  if (response?.redirected) return "You are signed out. Sign in again in another tab, then try again here.";
  if (response?.status === 403) return "The server refused it. See in another tab that you are still signed in, with the role for this.";
  return response?.headers.get("Pipesizer-Cause") ?? "The server did not answer.";
}

// With a `body`, which is a form's data or an object, it is a POST.
export async function requestJson(address, body) {
  const options = { cache: "no-store" };
  if (body) Object.assign(options, { method: "POST", headers: { "X-CSRFToken": csrfToken() }, body });
  if (body && !(body instanceof FormData)) {
    options.headers["Content-Type"] = "application/json";
    options.body = JSON.stringify(body);
  }
  let response;
  try {
    response = await fetch(address, options);
    return { answer: await response.json(), status: response.status };
  } catch {
    return { answer: { message: causeOf(response), code: response?.headers.get("Pipesizer-Code") }, status: response?.status };
  }
}
