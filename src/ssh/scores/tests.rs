use std::fs;

use super::*;

fn scratch(test: &str) -> PathBuf {
    std::env::temp_dir().join(format!("mazewar-{}-{test}/scores.json", std::process::id()))
}

fn tag(victim: &str) -> Change {
    Change::Stat(StatEvent::Tag { victim: Name::new(victim), streak: 1 })
}

#[test]
fn only_rounds_and_tags_on_people_in_public_rooms_count() {
    let path = scratch("counting");
    let scores = Arc::new(Scores::open(path.clone()).unwrap());
    scores.arrive("key", Name::new("alice"));
    for is_public in [true, false] {
        for change in
            [tag("bob"), tag("bob"), tag("Whiskers (bot)"), Change::Stat(StatEvent::RoundWon)]
        {
            scores.take("key", change, is_public);
        }
    }
    assert_eq!(
        *scores.top_ten().borrow(),
        [Ranked { name: Name::new("alice"), rounds_won: 1, tags: 2 }]
    );
    assert!(Scores::open(path.clone()).unwrap_err().to_string().contains("another server"));
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[test]
fn the_last_visitor_is_never_the_guest_itself() {
    let (path, now) = (scratch("visitor"), SystemTime::now());
    let scores = Arc::new(Scores::open(path.clone()).unwrap());
    for (name, seconds) in [("alice", 7300), ("bob", 70)] {
        scores.arrive(name, Name::new(name));
        scores.see(name, now - Duration::from_secs(seconds));
    }
    assert_eq!(scores.last_visit(None, now).unwrap(), "bob was last here, 1 minute ago.");
    assert_eq!(scores.last_visit(Some("bob"), now).unwrap(), "alice was last here, 2 hours ago.");
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[tokio::test]
async fn a_flood_of_keys_ousts_no_winner_and_the_fullest_file_reads_back() {
    let path = scratch("flood");
    let scores = Arc::new(Scores::open(path.clone()).unwrap());
    scores.arrive("winner", Name::new("winner"));
    scores.take("winner", tag("bob"), true);
    let longest = |text: &str| Some(text.to_owned());
    let settings = Saved {
        name: longest(&"\"".repeat(31)),
        theme: longest("stone"),
        color: longest("truecolor"),
        pixels: None,
        reduced_motion: Some(false),
        learned: ["dodge", "fire", "peek", "turn", "walk"].map(String::from).into(),
    };
    for nth in 0..MAX_PLAYERS + 50 {
        let key = format!("SHA256:{nth:043}");
        scores.arrive(&key, Name::new("guest"));
        scores.take(&key, Change::Setting(settings.clone()), true);
        scores.see(&key, SystemTime::now());
    }
    assert!(scores.lock().players.contains_key("winner"));
    scores
        .lock()
        .players
        .values_mut()
        .for_each(|it| (it.rounds_won, it.tags) = (u32::MAX, u32::MAX));
    scores.save().await.unwrap();
    assert_eq!(Scores::open(path.clone()).unwrap().lock().players.len(), MAX_PLAYERS);
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[test]
fn a_full_table_forgets_nobody_who_is_playing() {
    let path = scratch("full");
    let scores = Arc::new(Scores::open(path.clone()).unwrap());
    let veteran = Record { tags: 1, ..Record::default() };
    scores.lock().players.extend((0..MAX_PLAYERS).map(|nth| (nth.to_string(), veteran.clone())));
    let [ann, _bob] = ["ann", "bob"].map(|name| scores.arrive(name, Name::new(name)));
    scores.take("ann", Change::Stat(StatEvent::RoundWon), true);
    assert_eq!(scores.top_ten().borrow()[0].name, Name::new("ann"));

    // With every place held by a guest who is playing, a newcomer plays unranked.
    let keys = Vec::from_iter(scores.lock().players.keys().cloned());
    scores.lock().playing.extend(keys.into_iter().filter(|key| key != "ann"));
    scores.arrive("cy", Name::new("cy"));
    scores.take("cy", tag("bob"), true);
    assert!(!scores.lock().players.contains_key("cy"));
    drop(ann);
    scores.arrive("cy", Name::new("cy"));
    let table = scores.lock();
    assert!(table.players.contains_key("cy") && table.players.len() == MAX_PLAYERS);
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[test]
fn another_kind_of_file_is_refused_and_left_as_it_is() {
    let path = scratch("other");
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    for text in ["my notes", "{\"version\":1,\"shots\":7}", "{\"version\":2,\"players\":{}}"] {
        fs::write(&path, text).unwrap();
        assert!(Scores::open(path.clone()).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[test]
fn scores_of_version_1() {
    let path = scratch("sample");
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let sample = include_str!("../../../tests/samples/scores-v1.json");
    fs::write(&path, sample).unwrap();
    let scores = Scores::open(path.clone()).unwrap();
    assert_eq!(
        *scores.top_ten().borrow(),
        [Ranked { name: Name::new("Кира"), rounds_won: 3, tags: 41 }]
    );
    // Opening has written it anew.
    assert_eq!(fs::read_to_string(&path).unwrap(), sample);
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
}

#[cfg(unix)]
#[test]
fn an_admins_empty_file_keeps_its_link_its_mode_and_its_neighbours() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let link = scratch("prepared");
    let file = link.with_file_name("real.json");
    let neighbours = ["new", "lock", "in-use"].map(|it| link.with_extension(it));
    fs::create_dir_all(link.parent().unwrap()).unwrap();
    neighbours.iter().for_each(|it| fs::write(it, "kept").unwrap());
    fs::write(&file, "").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    symlink(&file, &link).unwrap();

    let _scores = Scores::open(link.clone()).unwrap();
    assert!(link.is_symlink() && fs::read_to_string(&file).unwrap().contains("version"));
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(neighbours.map(|it| fs::read_to_string(it).unwrap()), ["kept"; 3]);
    Scores::open(link.with_extension("blue")).unwrap();
    let by_its_own_name = Scores::open(file).map(drop).unwrap_err();
    assert_eq!(by_its_own_name.cause.unwrap(), "another server is using it");
    fs::remove_dir_all(link.parent().unwrap()).unwrap();
}
