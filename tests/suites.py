"""Which tests `make test` leaves to `make test-thorough`. A test can also have that mark."""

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
    return test.nodeid.startswith(THOROUGH) and test.name not in JOURNEYS
