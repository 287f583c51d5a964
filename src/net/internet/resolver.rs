//! Resolves host names through the operating system, as every other program on the machine does.
//!
//! iroh's own resolver overlooks the hosts file, and the zone in the address of a link-local name
//! server. It would also fall back on a public name server.

use std::collections::HashMap;
use std::future::ready;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, ToSocketAddrs};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use iroh::dns::{BoxIter, DnsError, Resolver, TxtRecordData};
use tokio::sync::watch;

use crate::util::clock::now;

/// How long an answer is cached. If an answer comes after its asker has given up, it still serves
/// the next attempt.
const FRESH: Duration = Duration::from_secs(30);

type Answer<T> = Pin<Box<dyn Future<Output = Result<BoxIter<T>, DnsError>> + Send>>;

/// Keeps the lookup of each host name, whether pending or answered. The table needs no limit, since
/// only the names of the relays and the proxy are looked up.
#[derive(Clone, Debug, Default)]
pub struct SystemResolver(Arc<Mutex<HashMap<String, Lookup>>>);

/// The time of the system's answer, and the addresses in it. It is `None` until the system has
/// answered.
type Lookup = watch::Receiver<Option<(Instant, Vec<IpAddr>)>>;

impl SystemResolver {
    /// Resolves `host`, and gives the addresses that `pick` accepts.
    ///
    /// A lookup blocks a thread for as long as a dead name server takes to time out, so everybody
    /// who asks for the same host shares one lookup.
    fn look_up<T: Send + 'static>(&self, host: String, pick: fn(IpAddr) -> Option<T>) -> Answer<T> {
        let mut lookups = self.0.lock().expect("nothing panics while it holds the lock");
        lookups.retain(|_, lookup| is_worth_keeping(lookup));
        let mut lookup = lookups.entry(host).or_insert_with_key(|host| start_lookup(host)).clone();

        Box::pin(async move {
            let answer = match lookup.wait_for(Option::is_some).await {
                Ok(answer) => answer.clone(),
                Err(_) => None,
            };
            let addresses = answer.map(|(_, addresses)| addresses).unwrap_or_default();
            Ok(Box::new(addresses.into_iter().filter_map(pick)) as BoxIter<T>)
        })
    }
}

/// Whether `lookup` is still pending, or has lately found an address. A failure is not cached.
fn is_worth_keeping(lookup: &Lookup) -> bool {
    match &*lookup.borrow() {
        Some((answered, addresses)) => !addresses.is_empty() && now() - *answered < FRESH,
        None => true,
    }
}

fn start_lookup(host: &str) -> Lookup {
    // A name that ends in a dot would not be found in the hosts file.
    let host = host.trim_end_matches('.').to_owned();
    let (answer, lookup) = watch::channel(None);
    tokio::task::spawn_blocking(move || {
        let found = (host, 0).to_socket_addrs().into_iter().flatten();
        answer.send(Some((now(), found.map(|address| address.ip()).collect())))
    });
    lookup
}

impl Resolver for SystemResolver {
    fn lookup_ipv4(&self, host: String) -> Answer<Ipv4Addr> {
        self.look_up(host, |ip| if let IpAddr::V4(ip) = ip { Some(ip) } else { None })
    }

    fn lookup_ipv6(&self, host: String) -> Answer<Ipv6Addr> {
        self.look_up(host, |ip| if let IpAddr::V6(ip) = ip { Some(ip) } else { None })
    }

    /// Finds nothing. iroh uses TXT records to discover endpoints by DNS, which we never do.
    fn lookup_txt(&self, _: String) -> Answer<TxtRecordData> {
        Box::pin(ready(Ok(Box::new(std::iter::empty()) as BoxIter<_>)))
    }

    fn clear_cache(&self) {
        self.0.lock().expect("nothing panics while it holds the lock").clear();
    }

    fn reset(&self) -> Box<dyn Resolver> {
        self.clear_cache();
        Box::new(self.clone())
    }
}
