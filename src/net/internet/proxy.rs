//! Chooses the web proxy that leads to a relay, from the same environment variables that curl
//! reads.

use url::Url;

use crate::util::problem::Problem;

/// Returns the proxy for `relay`, or `None` to connect directly. `variable` looks up an environment
/// variable, and returns `None` if that is unset or empty.
pub fn choose(
    relay: &Url,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Url>, Problem> {
    let either_case = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase()));
    if is_exempt(relay, &either_case("no_proxy").unwrap_or_default()) {
        return Ok(None);
    }

    let name = format!("{}_proxy", relay.scheme());
    let Some(text) = either_case(&name).or_else(|| either_case("all_proxy")) else {
        return Ok(None);
    };
    let text = if text.contains("://") { text } else { format!("http://{text}") };
    // The value may hold a password, so the error does not quote the value.
    let proxy: Url = text.parse().map_err(|error| {
        Problem::new(format!("the proxy in {name} is not a URL")).because(error)
    })?;

    // iroh cannot speak SOCKS. We ignore such a proxy, since a direct connection may well work.
    Ok(matches!(proxy.scheme(), "http" | "https").then_some(proxy))
}

/// Whether `relay` is on this machine, or in one of the domains that `no_proxy` lists.
fn is_exempt(relay: &Url, no_proxy: &str) -> bool {
    let host = relay.host_str().unwrap_or_default().trim_end_matches('.');
    let covers_host = |entry: &str| {
        let entry = entry.trim().trim_start_matches("*.").trim_matches('.').to_lowercase();
        entry == "*" || host == entry || host.ends_with(&format!(".{entry}"))
    };
    no_proxy.split(',').chain(["localhost", "127.0.0.1", "[::1]"]).any(covers_host)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variables_mean_what_they_do_to_curl() {
        for (variables, expected) in [
            ("", None),
            ("https_proxy=http://a:1 HTTPS_PROXY=http://b:2", Some("http://a:1/")),
            ("HTTPS_PROXY=b:2", Some("http://b:2/")),
            ("ALL_PROXY=http://c:3", Some("http://c:3/")),
            ("http_proxy=http://a:1", None),
            ("all_proxy=socks5://a:1", None),
            ("https_proxy=a:1 no_proxy=other,.example.org", None),
            ("https_proxy=a:1 NO_PROXY=*", None),
            ("https_proxy=a:1 no_proxy=ample.org", Some("http://a:1/")),
        ] {
            let variable = |name: &str| {
                variables
                    .split(' ')
                    .find_map(|assignment| assignment.strip_prefix(&format!("{name}=")))
                    .map(str::to_owned)
            };
            let proxy = choose(&"https://relay.example.org.".parse().unwrap(), variable).unwrap();
            assert_eq!(proxy.as_ref().map(Url::as_str), expected, "{variables}");
        }
    }
}
