use ferrotone_contract::{Board, CoreSpec};

use super::testbench::Testbench;
use super::{Graph, Range, Schedule};

fn every_operation(board: &'static Board) -> Graph {
    let graph = Graph::new(&CoreSpec::for_board(board));
    let wide = graph.input("wide", Range::signed(27));
    let plain = graph.input("plain", Range::unsigned(19));
    let small = graph.input("little", Range::new(-5, 100));
    let flag = graph.input("flag", Range::BIT);
    let results = graph.unit("first", || {
        [wide * plain, small * small, wide + plain, small - plain, (wide >> 30) + (plain >> 30)]
    });
    let more = graph.unit("second", || {
        [
            results[0].saturated(20),
            flag.select(small, plain),
            wide & plain,
            small | plain,
            small ^ -1,
            small.low(12),
            plain.low_signed(7),
            small.above(plain, 21),
            small.below(plain) & !small.equals(-5),
            flag * wide,
        ]
    });
    for (index, &value) in results.iter().chain(&more).enumerate() {
        graph.output(&format!("result{index}"), value);
    }
    graph
}

#[test]
fn circuits_compute_exactly_at_any_interval() {
    for (board, interval) in [(&Board::ICEBREAKER, 1), (&Board::ULX3S, 3)] {
        Testbench::new(&every_operation(board), interval).check(|[wide, plain, small, flag]| {
            vec![
                wide * plain,
                small * small,
                wide + plain,
                small - plain,
                wide >> 30,
                (wide * plain).clamp(-(1 << 19), (1 << 19) - 1),
                if flag == 1 { small } else { plain },
                wide & plain,
                small | plain,
                !small,
                small & 0xfff,
                plain << 57 >> 57,
                (small << 21) + plain,
                (small < plain && small != -5).into(),
                flag * wide,
            ]
        });
    }
}

#[test]
fn an_output_has_the_fewest_bits_that_hold_it() {
    let schedule = Schedule::new(&every_operation(&Board::ULX3S), 1);
    // A product of 27 signed bits and 19 unsigned, and a condition.
    assert_eq!(["result0", "result13"].map(|name| schedule.output_width(name)), [46, 1]);
}

#[test]
fn a_longer_interval_shares_the_multipliers() {
    let graph = every_operation(&Board::ICEBREAKER);
    let multipliers = [1, 2, 5].map(|interval| Schedule::new(&graph, interval).multipliers());
    assert_eq!(multipliers, [5, 3, 1]);
}

#[test]
fn a_faster_clock_makes_a_deeper_pipeline() {
    let latency = |clock_hz| {
        let mut spec = CoreSpec::for_board(&Board::ULX3S);
        spec.clock_hz = clock_hz;
        let graph = Graph::new(&spec);
        let term = graph.input("term", Range::unsigned(20));
        graph.output("total", (0..8).fold(term, |sum, _| sum + term));
        Schedule::new(&graph, 1).latency()
    };
    assert!(latency(24_000_000) < latency(90_000_000));
}

#[test]
fn state_lasts_between_iterations_and_is_open_to_the_host() {
    let graph = Graph::new(&CoreSpec::for_board(&Board::ICEBREAKER));
    let state = graph.state(graph.input("index", Range::unsigned(3)));
    let (total, step) = (state.field("total", 0, 20), state.field("step", 3, 12));
    total.store(total.value + step.value, graph.input("enable", Range::BIT));
    graph.output("before_step", total.value);
    let mut bench = Testbench::new(&graph, 2);
    let mut access = |index: u64, word: u64, data: Option<u64>| {
        let simulation = &mut bench.simulation;
        simulation.set("host_index", index);
        simulation.set("host_word", word);
        simulation.tick();
        simulation.set("host_write", data.is_some().into());
        simulation.set("host_write_data", data.unwrap_or(0));
        simulation.tick();
        simulation.set("host_write", 0);
        simulation.get("host_read_data")
    };
    for index in 0..8 {
        access(index, 0, Some(0xffff));
        access(index, 1, Some(index));
        access(index, 3, Some(0xf000 + index));
    }
    assert_eq!([0, 1, 2, 3].map(|word| access(5, word, None)), [0xffff, 5, 0, 5]);

    let sweep: Vec<_> = (0..8).map(|index| vec![index, (index != 6).into()]).collect();
    bench.run(&sweep);
    let total = |index: i64| (index << 16) + 0xffff + if index == 6 { 0 } else { index };
    assert_eq!(bench.run(&sweep).concat(), (0..8).map(total).collect::<Vec<_>>());
}
