// Requests to our API. Status 0 stands for no answer at all.
const TIMEOUT_MS = 20000;

export async function send(method, url, body) {
  // Read each time, because signing in again in another tab changes it.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
  try {
    const response = await fetch(url, {
      method,
      headers: { "Content-Type": "application/json", "X-CSRFToken": token },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    // A 200 that is not ours, such as a Wi-Fi sign-in page, acknowledges nothing.
    if (response.status === 200 && !isJson) return { status: 0 };
    const data = isJson && response.status !== 204 ? await response.json() : null;
    return { status: response.status, data, headers: response.headers };
  } catch {
    return { status: 0 };
  }
}

export const isSignedOut = ({ status }) => status === 401 || status === 403;

// For a URL that the server reversed with 0 as its last part.
export const withId = (url, id) => url.replace(/0\/$/, `${id}/`);
