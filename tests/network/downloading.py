"""A small town to download."""

from tests.network.maps import reply, restriction, way

BOX = (23.99, 59.99, 24.009, 60.02)
TOWN = reply(
    way(1, [101, 201]),
    way(2, [201, 301, 401, 501, 601]),
    way(3, [201, 202]),
    restriction(1, 201, 3, "no_left_turn"),
)
