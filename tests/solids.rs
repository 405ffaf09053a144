//! 3D viewing, hidden surfaces, shading and mesh files.

use nalgebra::{Matrix3, Vector3};
use rand::Rng;
use segstation_kernel::testing::TestStation;
use segstation_protocol::Input;

use crate::support::*;

fn station(functions: &str) -> TestStation {
    let station = TestStation::new(100, 100);
    station.batch(&format!("view_window main -50,-50 50,50; {functions}"));
    station
}

#[test]
fn points_project_where_hand_calculation_puts_them() {
    for (view, point, expected) in [
        // From +x with z up, u is y and v is z.
        ("view_orientation main 5,5,5 1,0,0 0,0,1", (99, 15, 25), (60.0, 30.0)),
        // Half way to the eye, things look twice as far from its axis.
        ("view_projection main perspective 0,0,100", (10, -5, 50), (70.0, 60.0)),
        ("view_projection main perspective 20,0,100", (0, 30, -100), (60.0, 35.0)),
        ("view_projection main parallel 1,1,2", (0, 0, 20), (40.0, 60.0)),
    ] {
        let station = station(view);
        let at = station.kernel().graphics(station.client()).unwrap().project(&"main".into(), point.into()).unwrap();
        assert!(at.0.distance(expected.into()) < 1e-9, "{view}: {at:?}");
    }
}

#[test]
fn depth_and_picks_agree_with_a_ray_caster() {
    for seed in 0..12 {
        let random = &mut seeded(seed);
        // Some corners lie behind the eye.
        let mut corner = || {
            Vector3::new(
                random.random_range(-70.0..70.0),
                random.random_range(-70.0..70.0),
                random.random_range(-90.0..115.0),
            )
        };
        let triangles: Vec<[Vector3<f64>; 3]> = (0..10).map(|_| [corner(), corner(), corner()]).collect();
        let function = |(corners, id): (&[Vector3<f64>; 3], u32)| {
            let points: String = corners.iter().map(|p| format!(" {},{},{}", p.x, p.y, p.z)).collect();
            format!(
                "pick_id {id}; fill_color #{id:06x}; {}{points};",
                if id % 2 == 0 { "triangles" } else { "polygon" }
            )
        };
        let view = "view_projection main perspective 0,0,100; view_hidden_surface main on; view_shading main unlit; view_depth main 200 -60";
        let station = station(&format!("{view}; {}", triangles.iter().zip(1..).map(function).collect::<String>()));
        let cast = |x: f64, y: f64| {
            let (eye, ray) = (Vector3::new(0.0, 0.0, 100.0), Vector3::new(x - 50.0, 50.0 - y, -100.0));
            let hits = triangles.iter().zip(1..).filter_map(|([a, b, c], id)| {
                let hit = Matrix3::from_columns(&[b - a, c - a, -ray]).try_inverse()? * (eye - a);
                (hit.min() > 0.0 && hit.x + hit.y < 1.0 && hit.z < 1.6).then_some((hit.z, id))
            });
            hits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(WHITE, |hit| hit.1)
        };
        let screen = station.screen();
        for (x, y) in (0..100).flat_map(|y| (0..100).map(move |x| (x, y))) {
            let near = [(0.5, 0.5), (0.45, 0.45), (0.55, 0.45), (0.45, 0.55), (0.55, 0.55)]
                .map(|(dx, dy)| cast(f64::from(x) + dx, f64::from(y) + dy));
            let is_clear = near.iter().all(|&id| id == near[0]);
            assert!(
                !is_clear || near[0] == screen.pixel(x, y),
                "seed {seed}, pixel {x},{y}: {:x} for {:x}",
                screen.pixel(x, y),
                near[0]
            );
            if is_clear && near[0] != WHITE && x % 20 == 10 && y % 20 == 10 {
                station.batch(&format!("pick {x}.5,{}.5", 99 - y));
                assert_eq!(station.replies(), [format!("picked main \"\" {}", near[0])]);
            }
        }
    }
}

#[test]
fn shared_edges_leave_no_cracks_and_lines_on_faces_stay_whole() {
    let corner = |step: i32| {
        format!(
            "{},{},{}",
            200.0 * f64::from(step % 40).mul_add(0.157, 0.1).cos(),
            200.0 * f64::from(step % 40).mul_add(0.157, 0.1).sin(),
            0
        )
    };
    let fan: String = (0..40)
        .map(|step| {
            format!("{} 3.3,1.7 {} {};", ["triangles", "polygon"][step as usize % 2], corner(step), corner(step + 1))
        })
        .collect();
    let view = "view_orientation main 0,0,0 0.3,-1,1 0,0,1; view_hidden_surface main on; view_shading main unlit";
    assert_eq!(count(&station(&format!("{view}; fill_color blue; {fan}")).screen(), BLUE), 10_000);
    let line = "line_color red; polyline -40,-30 35,40;";
    assert_eq!(
        station(&format!("{view}; {line} fill_color white; {fan}")).screen(),
        station(&format!("{view}; {line}")).screen()
    );
}

#[test]
fn shading_follows_the_lights() {
    let face = "fill_color #c8c8c8; triangles -90,-90,-90 90,-90,90 0,90,0";
    for (settings, gray) in [
        ("", 156),
        ("view_shading main unlit", 200),
        ("view_lights main directional -1,0,1 #808080", 100),
        ("view_shading main wireframe", 255),
    ] {
        assert_eq!(station(&format!("{settings}; {face}")).pixel(50, 50), gray * 0x010101, "{settings}");
    }
}

#[test]
fn a_drag_orbits_a_3d_view() {
    let station = station("view_hidden_surface main on; rectangle -30,-30 30,30");
    station.drag(&[(0, 50), (98, 50), (196, 50)]);
    assert!(count(&station.screen(), 0) < 100, "a quarter turn shows the square edge on");
    station.input(Input::Wheel(1.0));
    station.check();
}

#[test]
fn stl_and_obj_files_open_in_four_views() {
    let (sandbox, faces) =
        (Sandbox::new(), [[[0_f32, 0., 0.], [9., 0., 0.], [9., 9., 5.]], [[0., 0., 0.], [9., 9., 5.], [0., 9., 5.]]]);
    let mut binary = format!("{:80}\x02\0\0\0", "solid but binary").into_bytes();
    let mut text = "solid t\n".to_owned();
    for face in faces {
        binary.extend(
            [0.0; 3].iter().chain(face.as_flattened()).flat_map(|number: &f32| number.to_le_bytes()).chain([0, 0]),
        );
        text += &format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            face.map(|[x, y, z]| format!("vertex {x} {y} {z}\n")).concat()
        );
    }
    let picture = sandbox.render(&binary, "400x300");
    assert_eq!(picture, sandbox.render(text + "endsolid t\n", "400x300"));
    assert_eq!(picture, sandbox.render("v 0 0 0\nv 9 0 0\nv 9 9 5\nv 0 9 5\nf -4 -3 -2 -1\n", "400x300"));
    assert!([(100, 75), (100, 225), (300, 75)].iter().all(|&(x, y)| picture.pixel(x, y) != 0x232a35));
    sandbox.write("cut.stl", &binary[..150]);
    sandbox.write("bad.obj", "v 0 0 0\nf 1 2 3\n");
    assert!(sandbox.run("segstation render cut.stl -o a.png").errors.contains("cut short"));
    assert!(sandbox.run("segstation render bad.obj -o a.png").errors.contains("line 2: a face names vertex 2"));
    sandbox.ok("segstation render input -o a.svg");
    assert_eq!(sandbox.text("a.svg").matches("<image").count(), 4);
}
