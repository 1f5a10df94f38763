def test_the_demo_is_told_where_to_count_next(tab):
    tab.open()
    tab.click("Run the demo")
    tab.drawn_map()
    tab.go_to("Survey")
    tab.fill("New counts", 6)
    tab.click("Suggest sites")
    assert tab.figure("New counts") == 6
    assert 0 < tab.figure("Less error between zones") < 100
    tab.drawn_map().get_by_text("Already counted").wait_for()
