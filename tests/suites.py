"""Which tests `make test` leaves to `make test-thorough`. A test can also have that mark."""

import zlib

# By the start of a test's id.
THOROUGH = (
    "tests/browser/",
    "tests/site/",
    "tests/components/hosting/",
    "tests/components/commands/test_cluster.py",
    # The catalogues: every lesson, example, published figure and translation.
    "tests/components/gallery/",
    "tests/components/lessons/test_built_in.py",
    "tests/components/test_example_claims.py",
    "tests/components/test_examples.py",
    "tests/components/test_pseudo_language.py",
    "tests/components/test_teaching_without_scipy.py",
    # The slowest of the others.
    "tests/core/analysis/test_scan.py::test_a_scan_agrees_with_its_points_bit_for_bit",
    "tests/core/analysis/test_scan.py::test_a_scan_over_disturbances_and_links",
    "tests/components/commands/test_resume.py",
    "tests/components/test_one_site_flows.py::test_lorenz_is_chaotic_in_any_units",
    "tests/components/test_translation.py::test_every_text_has_a_current_translation",
    "tests/core/analysis/test_flow_theory.py::test_runs_do_what_the_transverse_number_says",
    "tests/core/analysis/test_hysteresis.py",
    "tests/core/fitting/test_goodness_of_fit.py",
    "tests/core/test_same_model.py",
    "tests/core/test_requests.py::test_a_key_of_an_estimate_changes_it_or_is_refused",
    "tests/release/test_recorded.py",
)
# These go through a catalogue. An eighth of their cases are quick, and the rest thorough.
SAMPLED = (
    "test_a_link_to_a_step_opens_its_page_with_one_slider_and_no_answer",
    "test_a_model_opened_as_text_gives_the_same_results",
    "test_a_python_example_runs",
    "test_a_round_trip_through_any_picker_or_switch_changes_nothing",
    "test_a_run_is_the_same",
    "test_a_run_is_the_same_in_any_batch",
    "test_a_species_that_dies_out_is_named",
    "test_every_card_draws_or_says_why_not",
    "test_equilibria_do_not_depend_on_units",
    "test_every_note_verdict_reading_and_hint_is_a_message",
    "test_every_panel_draws_without_scipy",
    "test_every_panel_gives_a_valid_figure_and_table_or_says_why_not",
    "test_every_quantity_is_a_number_or_says_why_not",
    "test_every_rule_is_drawn_at_the_ends_of_its_first_slider",
    "test_no_plot_of_a_flow_speaks_of_generations",
    "test_scan_keeps_every_model_and_draws_it",
    "test_the_end_of_a_flow",
    "test_the_headline_is_true_in_any_units",
)
# The browser's tests that are quick all the same: one way through each page.
JOURNEYS = (
    "test_the_first_screen_holds_the_four_sliders_the_verdict_and_the_four_plots",
    "test_a_drag_repaints_the_heatmap_and_the_verdict_before_release_without_a_request",
    "test_play_step_kick_and_the_two_starts",
    "test_the_cobweb_steps_plays_and_takes_a_clicked_start",
    "test_the_mouse_adds_moves_resizes_and_erases_and_back_undoes_each",
    "test_a_turing_pattern_has_its_predicted_peaks_and_fades_with_faster_prey",
    "test_a_map_has_its_contours_and_a_click_opens_the_cell",
    "test_a_model_opens_as_text_and_a_mistake_leaves_the_last_good_one",
    "test_a_file_is_shown_as_read_and_stored_only_when_it_is_used",
    "test_a_lesson_asks_for_a_prediction_and_explains_on_reveal",
)


def is_thorough(test):
    if test.originalname in SAMPLED and zlib.crc32(test.name.encode()) % 8:
        return True
    return test.nodeid.startswith(THOROUGH) and test.name not in JOURNEYS
