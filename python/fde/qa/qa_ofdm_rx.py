# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm_rx beside digital.ofdm_rx, on what digital.ofdm_tx sends."""

import inspect
import sys

import numpy as np
import yaml
from companion import Generating, example
from gnuradio import blocks, digital, fde, gr
from gnuradio.grc.core.platform import Platform
from support import ROOT, Case, Feed, limit_calls, noise, tag, wait_until

sys.path.append(str(ROOT / "examples"))
import compare_ofdm  # noqa: E402

gr.logging().set_default_level(gr.log_levels.err)  # the stock receiver logs each bad header

NARROW = {"occupied_carriers": [[-4, -3, -2, -1, 1, 2, 3, 4]], "pilot_carriers": [[-6, -5, 5, 6]],
          "pilot_symbols": [[-1, 1, -1, 1]]}
WORD = np.resize([1, -1, -1, 1j, -1j, 1, 1j], 64) * np.random.default_rng(1).choice([-1, 1], 64)


def packets_of(*sizes):
    rng = np.random.default_rng(1)
    return [rng.bytes(size) for size in sizes]


def sent(packets, **settings):
    starts = np.cumsum([0, *map(len, packets)])
    key = settings.get("packet_length_tag_key", "packet_length")
    source = blocks.vector_source_b(list(b"".join(packets)), tags=[
        tag(start, key, len(packet)) for start, packet in zip(starts, packets)])
    return np.array(compare_ofdm.through(source, [digital.ofdm_tx(**settings)],
                                         blocks.vector_sink_c()))


def received(block, x, tags=(), most_items=None):
    """The bytes, and the tags."""
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_c(np.asarray(x, complex).tolist(), tags=list(tags)), block,
                  sink)
    limit_calls([block] * bool(most_items), most_items)
    graph.run()
    return bytes(sink.data()), sorted((t.offset, str(t.key), str(t.value)) for t in sink.tags())


class StandIn(Case):
    def test_it_has_the_stock_arguments(self):
        stock = list(inspect.signature(digital.ofdm_rx).parameters.values())
        ours = fde._signatures.forms_of("__init__", "ofdm_rx")[0][1:]
        self.assertEqual([each.name for each in ours], [each.name for each in stock])
        packets = packets_of(50)
        by_place = fde.ofdm_rx(*(each.default for each in stock))
        self.assertEqual(received(by_place, sent(packets))[0], packets[0])
        self.assertEqual(fde.ofdm_rx().max_wait(), 0.01)

    def test_bytes_and_tags_are_those_of_stock(self):
        packets = packets_of(30, 1, 60, 44)
        for settings, carrier in ({}, 0), ({"bps_payload": 2, "scramble_bits": True}, -4.3), (
                NARROW | {"bps_payload": 2, "packet_length_tag_key": "length"}, 11.8):
            x = np.concatenate([np.r_[np.zeros(500), sent([packet], **settings)]
                                for packet in packets] + [np.zeros(20_000)])
            x = x * np.exp(2j * np.pi * carrier / 64 * np.arange(len(x))) + 0.01 * noise(len(x), 1)
            ours, stock = (received(rx(packet_num_tag_key="n", **settings), x)
                           for rx in (fde.ofdm_rx, digital.ofdm_rx))
            self.assertEqual(ours[0], b"".join(packets))
            self.assertEqual(ours, stock)

    def test_packets_are_numbered(self):
        tags = received(fde.ofdm_rx(), sent(packets_of(3, 4, 5)))[1]
        self.assertEqual([(at, value) for at, key, value in tags if key == "packet_num"],
                         [(0, "0"), (3, "1"), (7, "2")])

    def test_every_setting_gives_every_packet_and_the_last(self):
        packets = packets_of(1, 2, 9, 10, 11, 40, 21)  # the transmitter hangs on a long frame
        few = {"occupied_carriers": [[-6, -5, -4, -2, -1, 1, 2, 4, 5, 6]],
               "pilot_carriers": [[-3, 3]], "pilot_symbols": [[1, -1]]}
        for settings in [
                {"bps_header": 2, "bps_payload": 3, "scramble_bits": True}, {"bps_header": 3},
                {"sync_word2": ()}, {"sync_word1": WORD * (np.arange(64) % 2), "sync_word2": WORD},
                {"pilot_carriers": [[]], "pilot_symbols": [[]]}, {"fft_len": 96, "cp_len": 2},
                {"fft_len": 16, "cp_len": 4, **few}, {"fft_len": 512, "bps_payload": 2},
                {"occupied_carriers": [range(8, 21), range(-20, -7), range(1, 7)]}]:
            for most_items, rolloff in (None, 0), (3, 2):
                with self.subTest(settings, most_items=most_items):
                    x = sent(packets, rolloff=rolloff, **settings)
                    self.assertEqual(received(fde.ofdm_rx(**settings), x, (), most_items)[0],
                                     b"".join(packets))

    def test_the_payload_may_come_at_either_level_or_change_it(self):
        packets = packets_of(100)
        x = sent(packets, bps_payload=2)
        for start, gain in (240, 0.5), (480, 0.1), (480, 3j):
            y = x * np.where(np.arange(len(x)) < start, 1, gain)
            self.assertEqual(received(fde.ofdm_rx(bps_payload=2), y)[0], packets[0])

    def test_a_damaged_or_cut_packet_is_dropped_and_hides_no_other(self):
        packets = packets_of(200, 200, 200, 20)
        cut, damaged, headless, whole = (sent([packet]) for packet in packets)
        damaged[1000:1080] *= -1
        headless[160:240] = 7 * noise(80, 1)
        x = np.r_[cut[:500], whole, damaged, headless, whole]
        self.assertEqual(received(fde.ofdm_rx(), x)[0], 2 * packets[3])

    def test_tags_within_a_frame_go_to_its_packet_but_no_length_does(self):
        x = np.r_[np.zeros(300), sent(packets_of(20, 30))]
        tags = [tag(5, "gap"), tag(300, "packet_length", 560), tag(1200, "mine", 1)]
        found = [each for each in received(fde.ofdm_rx(), x, tags)[1]
                 if each[1] in ("gap", "packet_length", "mine")]
        self.assertEqual(found, [(0, "packet_length", "20"), (20, "mine", "1"),
                                 (20, "packet_length", "30")])

    def test_locking_the_flowgraph_within_a_frame_loses_nothing(self):
        packets = packets_of(60, 60)
        graph, source, receiver, sink = (gr.top_block(), Feed(1), fde.ofdm_rx(),
                                         blocks.vector_sink_b())
        graph.connect(source, receiver, sink)
        graph.start()
        first, rest = np.split(sent(packets), [700])
        source.queue.append(first)
        wait_until(lambda: receiver.nitems_read(0) == len(first))
        graph.lock()
        graph.unlock()
        source.queue += [rest, None]
        graph.wait()
        self.assertEqual(bytes(sink.data()), b"".join(packets))

    def test_bad_settings_are_refused_by_name(self):
        self.assert_refused("bps_payload.*4", fde.ofdm_rx, bps_payload=4)
        self.assert_refused("bps_header.*0", fde.ofdm_rx, bps_header=0)
        self.assert_refused("sync_word2 has 3 carriers", fde.ofdm_rx, sync_word2=[1] * 3)
        self.assert_refused("occupied_carriers.*-26.*outside", fde.ofdm_rx, 16, 4)
        self.assert_refused("occupied_carriers", fde.ofdm_rx, occupied_carriers=[])
        self.assert_refused("first row", fde.ofdm_rx, occupied_carriers=[[], [1]])

    def test_on_poor_channels(self):
        least = [100, 95, 98, 98, 100, 100, 95, 60, 65, 60, 35]
        for (name, link), floor in zip(compare_ofdm.LINKS.items(), least, strict=True):
            with self.subTest(name):
                ours, stock = link.shares(60, 2)
                self.assertGreaterEqual(ours, floor)
                self.assertGreaterEqual(ours, stock - 2)


class Replacing(Generating):
    def test_gr_fde_run_makes_ours_unless_only_the_stock_one_will_do(self):
        (self.folder / "script.py").write_text("""if True:
            from gnuradio.digital import ofdm_rx
            class own(ofdm_rx): pass
            ours = ofdm_rx(128, scramble_bits=True)
            assert ours.status()["frames"] == 0 and ours.max_wait() == 0.5
            assert (ours.fft_len, len(ours.sync_word1)) == (128, 128)
            assert all(isinstance(block, ofdm_rx) for block in (own(), ofdm_rx(debug_log=True)))""")
        self.assertIn("0 filters and 1 OFDM receiver replaced; left: 2 ofdm_rx",
                      self.call("gr_fde", "run", "--max-wait", "0.5", "script.py"))

    def test_the_twin_has_the_stock_parameters(self):
        platform = Platform(version=gr.version(), prefs=gr.prefs())
        platform.build_library()
        ours, stock = ({each["id"]: (each.get("default"), each.get("options"))
                        for each in platform.blocks[name].parameters_data}
                       for name in ("fde_digital_ofdm_rx", "digital_ofdm_rx"))
        del ours["max_wait"]
        self.assertEqual(ours, stock)

    def test_a_migrated_flowgraph_gets_its_packets(self):
        packets, graph = packets_of(20, 30), example("packets")
        graph["options"]["parameters"] |= {"id": "one", "run_options": "run"}
        narrow = {key: str(table) for key, table in NARROW.items()}
        rows = [("a", "blocks_file_source", {"file": '"in.cf32"', "repeat": "False"}),
                ("b", "blocks_file_source", {"file": '"usual.cf32"', "repeat": "False"}),
                ("a_rx", "digital_ofdm_rx", narrow | {
                    "sync_word1": "None", "sync_word2": "()", "payload_mod": '"8-PSK"'}),
                ("b_rx", "digital_ofdm_rx", {}),
                *((f"{name}_out", "blocks_file_sink", {"type": "byte", "file": f'"{name}.bin"'})
                  for name in "ab")]
        graph["blocks"] = [{"name": name, "id": kind, "parameters": parameters,
                            "states": dict(graph["options"]["states"])}
                           for name, kind, parameters in rows]
        graph["connections"] = [[name + a, "0", name + b, "0"] for name in "ab"
                                for a, b in (("", "_rx"), ("_rx", "_out"))]
        sent(packets, bps_payload=3, sync_word2=(), **NARROW).astype("c8").tofile(
            self.folder / "in.cf32")
        sent(packets).astype("c8").tofile(self.folder / "usual.cf32")
        (self.folder / "old.grc").write_text(yaml.dump(graph))
        self.assertIn("changed a_rx (digital_ofdm_rx) to fde_digital_ofdm_rx",
                      self.call("gr_fde", "migrate", "old.grc", "new.grc"))
        self.call("grcc", "-o", ".", "new.grc")
        self.assertEqual(self.call(sys.executable, "one.py"), "")
        for name in "ab":
            self.assertEqual((self.folder / f"{name}.bin").read_bytes(), b"".join(packets))
