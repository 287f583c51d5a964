//! A rat of a few pixels, fitted to the grid.
//!
//! In the drawings `#` is fur, `=` is fur in shadow, `e` the inside of an ear, `s` skin, `n` the
//! nose, `-` a whisker, `.` a faint one,
//! `O` the white of the eye and `@` its pupil. The feet are `l` and `r`.

use std::f32::consts::FRAC_PI_2;

use super::coat::{Coat, Material};
use super::figure::Figure;
use crate::render::layer::Layer;

/// A rat that is lower than this, in pixels, is drawn here.
pub const LIMIT: f32 = 13.5;

/// A rat of one height from the front, from behind, and as it looks to our right. All the rows
/// have one length, and the rat stands in their middle.
struct Size {
    front: &'static [&'static str],
    back: &'static [&'static str],
    side: &'static [&'static str],
}

#[rustfmt::skip]
const SIZES: [Size; 4] = [
    Size {
        front: &[
            " ##   ## ",
            " #e===e# ",
            "  =O@O=  ",
            ".- ### -.",
            "   #n#   ",
            "   l r   ",
        ],
        back: &[
            "  ## ##  s ",
            "  ## ##  s ",
            "   ===  s  ",
            "  ##### s  ",
            "  ###sss   ",
            "   l r     ",
        ],
        side: &[
            "     ##    ",
            "s    e#O   ",
            "s  ###O@#  ",
            " s#######n ",
            "  ====     ",
            "  l  r     ",
        ],
    },
    Size {
        front: &[
            " ###   ### ",
            " #e#   #e# ",
            " ###OOO### ",
            "   =O@O=   ",
            ".. =OOO= ..",
            " --#####-- ",
            ".  ##n##  .",
            "   l   r   ",
        ],
        back: &[
            "  ###   ###  ",
            "  ###   ###  ",
            "  ###===###  ",
            "     ===    s",
            "    #####  s ",
            "   ####### s ",
            "   ###sssss  ",
            "    l   r    ",
        ],
        side: &[
            "      ###      ",
            "      #e#      ",
            "s     #e#OOO   ",
            " s  #####O@O   ",
            " s ##########  ",
            "  s###########n",
            "   =======     ",
            "    ll  rr     ",
        ],
    },
    Size {
        front: &[
            " ##       ## ",
            "#ee#     #ee#",
            "#ee#=====#ee#",
            " ###=OOO=### ",
            "    =O@O=    ",
            "..  =OOO=  ..",
            "  --#####--  ",
            ".. =##n##= ..",
            "   ===O===   ",
            "   ll   rr   ",
        ],
        back: &[
            "  ##       ##  ",
            " ####     #### ",
            " ####=====#### ",
            "  ## ===== ##  ",
            "     #####    s",
            "    #######  s ",
            "   ######### s ",
            "   ####s#### s ",
            "   =====sssss  ",
            "   ll     rr   ",
        ],
        side: &[
            "        ##         ",
            "       #ee#        ",
            "s      #ee#==      ",
            " s      ##=OOOO    ",
            " s   #####=OO@O    ",
            "s   #######=OO###  ",
            "s  ###############n",
            " ss##########==O   ",
            "    ========       ",
            "     lll  rr       ",
        ],
    },
    Size {
        front: &[
            " ###       ### ",
            "#eee#     #eee#",
            "#eee#=====#eee#",
            "#eee==OOO==eee#",
            " ###=O@@@O=### ",
            "    =O@@@O=    ",
            "..  ==OOO==  ..",
            "  ---#####---  ",
            "..  ###n###  ..",
            "   ====O====   ",
            "   =========   ",
            "   lll   rrr   ",
        ],
        back: &[
            "  ###       ###  ",
            " #####     ##### ",
            " #####=====##### ",
            " #####=====##### ",
            "  ###=#####=###  ",
            "     #######    s",
            "    #########  s ",
            "   ########### s ",
            "   #####s#####  s",
            "   ======ss===  s",
            "    =======sssss ",
            "   lll     rrr   ",
        ],
        side: &[
            "         ###           ",
            "        #eee#          ",
            "s       #eee#==        ",
            " s      #eee=OOOO      ",
            " s       ###=OO@@O     ",
            "s     ######=OO@@O     ",
            "s    ########=OOO###   ",
            "s   ##################n",
            " sss############===O   ",
            "    ###########=       ",
            "     =========         ",
            "      llll  rrr        ",
        ],
    },
];

pub fn draw(figure: &Figure, coat: Coat) -> Layer {
    let is_high_enough = |size: &&Size| size.front.len() as f32 + 1.0 > figure.height;
    let size = SIZES.iter().find(is_high_enough).unwrap_or(&SIZES[SIZES.len() - 1]);
    let is_sideways = figure.gaze.x.abs() > figure.gaze.y.abs();
    let drawing = match figure.gaze.y {
        _ if is_sideways => size.side,
        0.0.. => size.front,
        _ => size.back,
    };
    let mirror = if is_sideways && figure.gaze.x < 0.0 { -1 } else { 1 };
    let posture = figure.posture;
    let quarter_turns = (posture.roll() / FRAC_PI_2).round() as u8;

    let half_width = drawing[0].len() as i32 / 2;
    let half_height = drawing.len() as i32 / 2;
    let kick = if is_sideways && posture.recoil > 0.3 { mirror } else { 0 };
    let centre_x = figure.centre.x.floor() as i32 - kick;
    let centre_y = figure.centre.y.round() as i32;
    // The margin is for the outline, and for a foot that is put forward.
    let reach = half_width + 4;
    let mut layer =
        Layer::transparent(centre_x - reach..centre_x + reach, centre_y - reach..centre_y + reach);
    let mut whiskers = Vec::new();
    for (down, row) in (-half_height..).zip(drawing) {
        for (right, symbol) in (-half_width..).zip(row.chars()) {
            let Some((material, light)) = meaning(symbol, figure) else { continue };
            let swing = match symbol {
                'l' => posture.stride.round() as i32,
                'r' => -posture.stride.round() as i32,
                _ => 0,
            };
            // A running rat's foot swings along its way, or else is lifted out of sight.
            if swing > 0 && !is_sideways {
                continue;
            }
            let right = mirror * (right + if is_sideways { swing } else { 0 });
            let (right, down) = (0..quarter_turns).fold((right, down), |(x, y), _| (-y, x));
            let colour = coat.colour(material, light);
            if material == Material::Whisker {
                whiskers.push((centre_x + right, centre_y + down, colour, symbol == '.'));
            } else {
                layer.paint(centre_x + right, centre_y + down, colour, 1.0);
            }
        }
    }
    coat.outline(&mut layer);
    // A whole pixel is far too thick for a whisker, and a few of those would look like legs.
    for (x, y, colour, is_faint) in whiskers {
        let cover = match (coat.can_blend(), is_faint) {
            (true, true) => 0.3,
            (true, false) => 0.6,
            (false, true) => 0.0,
            (false, false) => 1.0,
        };
        layer.paint(x, y, colour, cover);
    }
    layer
}

/// The material that `symbol` stands for, and the light on it.
fn meaning(symbol: char, figure: &Figure) -> Option<(Material, f32)> {
    Some(match symbol {
        '#' => (Material::Fur, 1.0),
        '=' => (Material::Fur, 0.72),
        'e' => (Material::InnerEar, 1.1),
        's' | 'l' | 'r' => (Material::Skin, 1.0),
        'n' => (Material::Nose, 1.0),
        '-' | '.' => (Material::Whisker, 1.0),
        '@' if figure.posture.tumble == 0.0 => (Material::Pupil, 1.0),
        'O' | '@' => (Material::Ivory, 1.0),
        _ => return None,
    })
}
