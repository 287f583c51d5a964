//! How well the players' colours can be told apart, with normal sight and without.

use super::*;
use crate::appearance::{Depth, indexed};

type Matrix = [[f32; 3]; 3];

const NORMAL: Matrix = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
// These three are from Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
const PROTANOPIA: Matrix = [
    [0.152_286, 1.052_583, -0.204_868],
    [0.114_503, 0.786_281, 0.099_216],
    [-0.003_882, -0.048_116, 1.051_998],
];
const DEUTERANOPIA: Matrix = [
    [0.367_322, 0.860_646, -0.227_968],
    [0.280_085, 0.672_501, 0.047_413],
    [-0.011_820, 0.042_940, 0.968_881],
];
const TRITANOPIA: Matrix = [
    [1.255_528, -0.076_749, -0.178_779],
    [-0.078_411, 0.930_809, 0.147_602],
    [0.004_733, 0.691_367, 0.303_900],
];
/// From linear sRGB to XYZ, divided by the white of D65.
const TO_XYZ: Matrix =
    [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];

fn multiply(matrix: Matrix, vector: [f32; 3]) -> [f32; 3] {
    matrix.map(|row| (0..3).map(|index| row[index] * vector[index]).sum())
}

fn lab(colour: Rgb, sight: Matrix) -> [f32; 3] {
    let linear = colour.channels().map(|channel| match f32::from(channel) / 255.0 {
        share @ ..0.04045 => share / 12.92,
        share => ((share + 0.055) / 1.055).powf(2.4),
    });
    let seen = multiply(sight, linear).map(|channel| channel.clamp(0.0, 1.0));
    let [x, y, z] = multiply(TO_XYZ, seen)
        .map(|share| if share > 0.008_856 { share.cbrt() } else { 7.787 * share + 16.0 / 116.0 });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// The CIE76 distance between the two `colours` that look most alike.
fn least_distance(colours: &[Rgb], sight: Matrix) -> f32 {
    let mut least = f32::MAX;
    for (index, &one) in colours.iter().enumerate() {
        for &other in &colours[..index] {
            let [one, other] = [one, other].map(|colour| lab(colour, sight));
            least = least.min((0..3).map(|axis| (one[axis] - other[axis]).powi(2)).sum());
        }
    }
    least.sqrt()
}

#[test]
fn any_two_of_eight_rats_differ_clearly_to_a_colour_blind_player() {
    for sight in [NORMAL, PROTANOPIA, DEUTERANOPIA, TRITANOPIA] {
        let distance = least_distance(&PLAYERS[..8], sight);
        assert!(distance >= 26.0, "{distance} with {sight:?}");
    }
}

#[test]
fn the_simulation_makes_red_and_green_alike() {
    let colours = [Rgb::new(200, 80, 60), Rgb::new(130, 140, 50)];
    assert!(least_distance(&colours, NORMAL) > 55.0);
    assert!(least_distance(&colours, DEUTERANOPIA) < 10.0);
}

#[test]
fn a_terminal_of_256_colours_shows_the_rats_exactly() {
    for colour in PLAYERS {
        let Color::Indexed(index) = Depth::Ansi256.reduce(colour.into()) else { panic!() };
        assert_eq!(indexed(index), colour);
    }
}
