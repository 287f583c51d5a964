//! Names, resolved as every other program on the machine does it.
//!
//! iroh's own resolver misses the hosts file and a link-local server's zone, and would fall back on
//! a public server.

use std::collections::HashMap;
use std::future::ready;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, ToSocketAddrs};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use iroh::dns::{BoxIter, DnsError, Resolver, TxtRecordData};
use tokio::sync::watch;

use crate::util::clock::now;

/// So long an answer is kept. One that came too late for its question then serves the next.
const FRESH: Duration = Duration::from_secs(30);

type Answer<T> = Pin<Box<dyn Future<Output = Result<BoxIter<T>, DnsError>> + Send>>;

/// It is asked only for the relays and the proxy, which bounds its table.
#[derive(Clone, Debug, Default)]
pub struct SystemResolver(Arc<Mutex<HashMap<String, Lookup>>>);

/// `None` until the system has answered.
type Lookup = watch::Receiver<Option<(Instant, Vec<IpAddr>)>>;

impl SystemResolver {
    /// A lookup blocks a thread for as long as a dead server takes, so all who ask share one.
    fn look_up<T: Send + 'static>(&self, host: String, pick: fn(IpAddr) -> Option<T>) -> Answer<T> {
        let mut lookups = self.0.lock().expect("nothing panics while it holds the lock");
        let is_of_use = |lookup: &Lookup| match &*lookup.borrow() {
            Some((at, addresses)) => !addresses.is_empty() && now() - *at < FRESH,
            None => true,
        };
        lookups.retain(|_, it| is_of_use(it));
        let mut lookup = lookups.entry(host).or_insert_with_key(|it| start(it)).clone();
        Box::pin(async move {
            let answer = lookup.wait_for(Option::is_some).await.ok().and_then(|it| it.clone());
            let addresses = answer.map(|it| it.1).unwrap_or_default();
            Ok(Box::new(addresses.into_iter().filter_map(pick)) as BoxIter<T>)
        })
    }
}

fn start(host: &str) -> Lookup {
    // The hosts file knows no name that ends in a dot.
    let (host, (answer, lookup)) = (host.trim_end_matches('.').to_owned(), watch::channel(None));
    tokio::task::spawn_blocking(move || {
        let addresses = (host, 0).to_socket_addrs().into_iter().flatten().map(|it| it.ip());
        answer.send(Some((now(), addresses.collect())))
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

    /// Those are for finding endpoints by DNS, which we never do.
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
