lib_libcore_la_SOURCES += \
	lib/net/channel.c \
	lib/net/channel.h \
	lib/net/discovery.c \
	lib/net/discovery.h \
	lib/net/frame.c \
	lib/net/frame.h \
	lib/net/graph_map.c \
	lib/net/graph_map.h \
	lib/net/handshake.c \
	lib/net/handshake.h \
	lib/net/kept_tree.c \
	lib/net/kept_tree.h \
	lib/net/link_state.h \
	lib/net/links.c \
	lib/net/links.h \
	lib/net/logic_and.c \
	lib/net/logic_and.h \
	lib/net/presence.c \
	lib/net/presence.h \
	lib/net/queue.c \
	lib/net/queue.h \
	lib/net/roll_call.c \
	lib/net/roll_call.h \
	lib/net/tree.c \
	lib/net/tree.h \
	lib/net/wire.c \
	lib/net/wire.h
