//! Which web proxy leads to a relay, by the variables that curl reads.

use url::Url;

use crate::util::problem::Problem;

/// `variable` gives a variable's value, unless that is empty.
pub fn choose(
    relay: &Url,
    variable: impl Fn(&str) -> Option<String>,
) -> Result<Option<Url>, Problem> {
    let either_case = |name: &str| variable(name).or_else(|| variable(&name.to_uppercase()));
    let host = relay.host_str().unwrap_or_default().trim_end_matches('.');
    let covers = |entry: &str| {
        let entry = entry.trim().trim_start_matches("*.").trim_matches('.').to_lowercase();
        entry == "*" || host == entry || host.ends_with(&format!(".{entry}"))
    };
    let exceptions = either_case("no_proxy").unwrap_or_default();
    if exceptions.split(',').chain(["localhost", "127.0.0.1", "[::1]"]).any(covers) {
        return Ok(None);
    }
    let name = format!("{}_proxy", relay.scheme());
    let Some(text) = either_case(&name).or_else(|| either_case("all_proxy")) else {
        return Ok(None);
    };
    let text = if text.contains("://") { text } else { format!("http://{text}") };
    // The value may hold a password, so it is not quoted.
    let proxy: Url = text.parse().map_err(|error| {
        Problem::new(format!("the proxy in {name} is not a URL")).because(error)
    })?;
    // iroh cannot speak SOCKS, and the direct way may well work.
    Ok(matches!(proxy.scheme(), "http" | "https").then_some(proxy))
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
                    .find_map(|it| it.strip_prefix(&format!("{name}=")))
                    .map(str::to_owned)
            };
            let proxy = choose(&"https://relay.example.org.".parse().unwrap(), variable).unwrap();
            assert_eq!(proxy.as_ref().map(Url::as_str), expected, "{variables}");
        }
    }
}
