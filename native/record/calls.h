/*
 * Every MPI call that is recorded: CALL(name, what the recorder does, what the replayer does, its arguments).
 * An argument has a letter, or _ if it does not matter. A call that is not here counts as computing.
 *
 *   m communicator   N new communicator   F one that is freed   M message    q new request   p new persistent request
 *   c count sent     t its type           v counts sent         w their types                d destination   g its tag
 *   C count received T its type           V counts received     W their types                s source        G its tag
 *   b send buffer    r root               n number of requests  Q requests   f flag          i index
 *   o number done    I their indices      S status              A statuses           h a request itself
 */
#define EVERY_FORM(name, immediate, action, arguments)                                        \
  CALL(name, collective, action, arguments) CALL(immediate, collective, action, arguments "q") \
  CALL(name##_init, collective, action, arguments "_p")
#define OTHER(name) CALL(name, other, NOTHING, "")

CALL(Init, start, NOTHING, "")
CALL(Init_thread, start, NOTHING, "")
CALL(Finalize, finish, NOTHING, "")

CALL(Send, message, SEND, "_ctdgm")
CALL(Rsend, message, SEND, "_ctdgm")
CALL(Ssend, message, SSEND, "_ctdgm")
CALL(Bsend, message, BSEND, "_ctdgm")
CALL(Isend, message, SEND, "_ctdgmq")
CALL(Irsend, message, SEND, "_ctdgmq")
CALL(Issend, message, SSEND, "_ctdgmq")
CALL(Ibsend, message, BSEND, "_ctdgmq")
CALL(Send_init, message, SEND, "_ctdgmp")
CALL(Rsend_init, message, SEND, "_ctdgmp")
CALL(Ssend_init, message, SSEND, "_ctdgmp")
CALL(Bsend_init, message, BSEND, "_ctdgmp")
CALL(Recv, message, RECV, "_CTsGmS")
CALL(Irecv, message, RECV, "_CTsGmq")
CALL(Recv_init, message, RECV, "_CTsGmp")
CALL(Sendrecv, exchange, SENDRECV, "_ctdg_CTsGmS")
CALL(Sendrecv_replace, exchange, SENDRECV, "_ctdgsGmS")
CALL(Start, restart, NOTHING, "Q")
CALL(Startall, restart, NOTHING, "nQ")

CALL(Probe, probe, PROBE, "sGmS")
CALL(Iprobe, probe, PROBE, "sGmfS")
CALL(Mprobe, probe, PROBE, "sGmMS")
CALL(Improbe, probe, PROBE, "sGmfMS")
CALL(Mrecv, matched, WAIT, "___M_")
CALL(Imrecv, matched, NOTHING, "___Mq")

CALL(Wait, completion, WAIT, "QS")
CALL(Waitall, completion, WAIT, "nQA")
CALL(Waitany, completion, WAIT, "nQiS")
CALL(Waitsome, completion, WAIT, "nQoIA")
CALL(Test, test, WAIT, "QfS")
CALL(Testall, test, WAIT, "nQfA")
CALL(Testany, test, WAIT, "nQifS")
CALL(Testsome, test, WAIT, "nQoIA")
CALL(Request_get_status, peek, WAIT, "hf_")
CALL(Request_get_status_all, peek, WAIT, "nQf_")
CALL(Request_get_status_any, peek, WAIT, "nQif_")
CALL(Request_get_status_some, peek, WAIT, "nQoI_")
CALL(Win_test, peek, NOTHING, "_f")
CALL(Cancel, cancel, NOTHING, "Q")
CALL(Request_free, release, FREE_REQUEST, "Q")

EVERY_FORM(Barrier, Ibarrier, BARRIER, "m")
EVERY_FORM(Bcast, Ibcast, BCAST, "_ctrm")
EVERY_FORM(Gather, Igather, GATHER, "_ct_CTrm")
EVERY_FORM(Scatter, Iscatter, SCATTER, "_ct_CTrm")
EVERY_FORM(Allgather, Iallgather, ALLGATHER, "____CTm")
EVERY_FORM(Alltoall, Ialltoall, ALLTOALL, "____CTm")
EVERY_FORM(Gatherv, Igatherv, GATHERV, "_ct_V_Trm")
EVERY_FORM(Scatterv, Iscatterv, SCATTERV, "_v_t_CTrm")
EVERY_FORM(Allgatherv, Iallgatherv, ALLGATHERV, "____V_Tm")
EVERY_FORM(Alltoallv, Ialltoallv, ALLTOALLV, "bv_t_V_Tm")
EVERY_FORM(Alltoallw, Ialltoallw, ALLTOALLV, "bv_w_V_Wm")
EVERY_FORM(Reduce, Ireduce, REDUCE, "__ct_rm")
EVERY_FORM(Allreduce, Iallreduce, ALLREDUCE, "__ct_m")
EVERY_FORM(Scan, Iscan, SCAN, "__ct_m")
EVERY_FORM(Exscan, Iexscan, EXSCAN, "__ct_m")
EVERY_FORM(Reduce_scatter_block, Ireduce_scatter_block, REDUCE_SCATTER_BLOCK, "__ct_m")
EVERY_FORM(Reduce_scatter, Ireduce_scatter, REDUCE_SCATTER, "__vt_m")

CALL(Comm_dup, new_comm, NEW_COMM, "_N")
CALL(Comm_idup, new_comm, NEW_COMM, "mN")
CALL(Comm_dup_with_info, new_comm, NEW_COMM, "__N")
CALL(Comm_create, new_comm, NEW_COMM, "__N")
CALL(Comm_create_group, new_comm, NEW_COMM, "___N")
CALL(Comm_split, new_comm, NEW_COMM, "___N")
CALL(Comm_split_type, new_comm, NEW_COMM, "____N")
CALL(Cart_create, new_comm, NEW_COMM, "_____N")
CALL(Cart_sub, new_comm, NEW_COMM, "__N")
CALL(Graph_create, new_comm, NEW_COMM, "_____N")
CALL(Dist_graph_create, new_comm, NEW_COMM, "________N")
CALL(Dist_graph_create_adjacent, new_comm, NEW_COMM, "_________N")
CALL(Intercomm_create, new_comm, NEW_COMM, "_____N")
CALL(Intercomm_merge, new_comm, NEW_COMM, "__N")
CALL(Comm_spawn, joined, NEW_COMM, "______N")
CALL(Comm_spawn_multiple, joined, NEW_COMM, "_______N")
CALL(Comm_connect, joined, NEW_COMM, "____N")
CALL(Comm_accept, joined, NEW_COMM, "____N")
CALL(Comm_join, joined, NEW_COMM, "_N")
CALL(Comm_free, free_comm, FREE_COMM, "F")
CALL(Comm_disconnect, free_comm, FREE_COMM, "F")

CALL(Isendrecv, exchange, SEND, "_ctdg_CTsGmq")
CALL(Isendrecv_replace, exchange, SEND, "_ctdgsGmq")
CALL(Comm_idup_with_info, new_comm, NEW_COMM, "m_N")
CALL(Comm_create_from_group, new_comm, NEW_COMM, "____N")
CALL(Intercomm_create_from_groups, new_comm, NEW_COMM, "_______N")
OTHER(Psend_init) OTHER(Precv_init) OTHER(Pready) OTHER(Pready_range) OTHER(Pready_list) OTHER(Parrived)
OTHER(Session_init) OTHER(Session_finalize)

/* These are replayed as their real duration. */
OTHER(Win_create) OTHER(Win_allocate) OTHER(Win_allocate_shared) OTHER(Win_create_dynamic) OTHER(Win_attach)
OTHER(Win_detach) OTHER(Win_free) OTHER(Win_fence) OTHER(Win_start) OTHER(Win_complete) OTHER(Win_post) OTHER(Win_wait)
OTHER(Win_lock) OTHER(Win_unlock) OTHER(Win_lock_all) OTHER(Win_unlock_all) OTHER(Win_flush) OTHER(Win_flush_all)
OTHER(Win_flush_local) OTHER(Win_flush_local_all) OTHER(Win_sync) OTHER(Win_set_info) OTHER(Put) OTHER(Get)
OTHER(Accumulate) OTHER(Get_accumulate) OTHER(Fetch_and_op) OTHER(Compare_and_swap) OTHER(Rput) OTHER(Rget)
OTHER(Raccumulate) OTHER(Rget_accumulate)

OTHER(File_open) OTHER(File_close) OTHER(File_delete) OTHER(File_sync) OTHER(File_set_size) OTHER(File_get_size)
OTHER(File_preallocate) OTHER(File_set_view) OTHER(File_set_info) OTHER(File_set_atomicity) OTHER(File_seek)
OTHER(File_seek_shared)

OTHER(File_read) OTHER(File_read_at) OTHER(File_read_all) OTHER(File_read_at_all) OTHER(File_read_shared)
OTHER(File_read_ordered) OTHER(File_iread) OTHER(File_iread_at) OTHER(File_iread_all) OTHER(File_iread_at_all)
OTHER(File_iread_shared) OTHER(File_read_all_begin) OTHER(File_read_all_end) OTHER(File_read_at_all_begin)
OTHER(File_read_at_all_end) OTHER(File_read_ordered_begin) OTHER(File_read_ordered_end) OTHER(File_write)
OTHER(File_write_at) OTHER(File_write_all) OTHER(File_write_at_all) OTHER(File_write_shared) OTHER(File_write_ordered)
OTHER(File_iwrite) OTHER(File_iwrite_at) OTHER(File_iwrite_all) OTHER(File_iwrite_at_all) OTHER(File_iwrite_shared)
OTHER(File_write_all_begin) OTHER(File_write_all_end) OTHER(File_write_at_all_begin) OTHER(File_write_at_all_end)
OTHER(File_write_ordered_begin) OTHER(File_write_ordered_end)

OTHER(Neighbor_allgather) OTHER(Neighbor_allgatherv) OTHER(Neighbor_alltoall) OTHER(Neighbor_alltoallv)
OTHER(Neighbor_alltoallw) OTHER(Ineighbor_allgather) OTHER(Ineighbor_allgatherv) OTHER(Ineighbor_alltoall)
OTHER(Ineighbor_alltoallv) OTHER(Ineighbor_alltoallw) OTHER(Neighbor_allgather_init) OTHER(Neighbor_allgatherv_init)
OTHER(Neighbor_alltoall_init) OTHER(Neighbor_alltoallv_init) OTHER(Neighbor_alltoallw_init)

OTHER(Comm_set_info) OTHER(Open_port) OTHER(Close_port) OTHER(Publish_name) OTHER(Unpublish_name) OTHER(Lookup_name)

OTHER(Pack) OTHER(Unpack) OTHER(Pack_external) OTHER(Unpack_external) OTHER(Reduce_local) OTHER(Type_commit)
OTHER(Alloc_mem) OTHER(Free_mem) OTHER(Buffer_detach) OTHER(Buffer_flush) OTHER(Buffer_iflush) OTHER(Comm_detach_buffer)
OTHER(Comm_flush_buffer) OTHER(Comm_iflush_buffer) OTHER(Session_detach_buffer) OTHER(Session_flush_buffer)
OTHER(Session_iflush_buffer)

#undef OTHER
#undef EVERY_FORM
